package handlers

import (
	"net/url"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/providers"
	"tillhook/views"
)

// CredentialsForm asks for the API keys.
func (a *App) CredentialsForm(c echo.Context, connection *connections.Connection) error {
	if simulated := a.Simulated[connection.ProviderName]; simulated != nil {
		return a.show(c, views.Credentials(connection, views.Form{Values: simulated, Simulated: true}))
	}
	values := url.Values{"base_url": {connection.BaseURL}}
	for _, field := range connection.Provider.Info().Credentials {
		values.Set(field.Name, connection.PublicCredential(field))
	}
	return a.show(c, views.Credentials(connection, prefilled(values)))
}

// SaveCredentials checks and saves them. Where there are merchants to choose from, nothing is saved until one
// is chosen, or the connection would meanwhile take every merchant's payments for its own.
func (a *App) SaveCredentials(c echo.Context, connection *connections.Connection) error {
	again := func(form views.Form) templ.Component { return views.Credentials(connection, form) }
	draft, err := connection.WithAccess(accessFromForm(c, connection.Provider))
	if err == nil && !draft.HasCredentials() {
		err = errs.Invalid("", "Enter the credentials.")
	}
	if err != nil {
		return a.showAgain(c, err, again)
	}
	merchants, err := a.Manager.Try(c.Request().Context(), draft)
	if err != nil {
		return a.showAgain(c, err, again)
	}
	if len(merchants) > 0 {
		return a.offerMerchants(c, connection, draft.Access(), merchants)
	}
	if err := a.Store.Intake.SaveAccess(c.Request().Context(), draft); err != nil {
		return a.showAgain(c, err, again)
	}
	return a.credentialsSaved(c, connection)
}

func accessFromForm(c echo.Context, provider providers.Provider) connections.Access {
	access := connections.Access{BaseURL: c.FormValue("base_url"), Credentials: map[string]string{}}
	for _, field := range provider.Info().Credentials {
		access.Credentials[field.Name] = c.FormValue(field.Name)
	}
	return access
}

func (a *App) offerMerchants(c echo.Context, connection *connections.Connection, access connections.Access, merchants []providers.Merchant) error {
	sealed, err := seal(a.Sessions, connection.ID.String(), access)
	if err != nil {
		return err
	}
	values := url.Values{"access": {sealed}, providers.MerchantField: {connection.MerchantID}}
	if connection.MerchantID == "" {
		values.Set(providers.MerchantField, likeliest(merchants))
	}
	return a.show(c, views.ChooseMerchant(connection, merchants, prefilled(values)))
}

// likeliest is the id of the first merchant that can take payments, or else of the first. It is empty if there is none.
func likeliest(merchants []providers.Merchant) string {
	if len(merchants) == 0 {
		return ""
	}
	return merchants[max(slices.IndexFunc(merchants, func(m providers.Merchant) bool { return !m.Disabled }), 0)].ID
}

// MerchantForm offers another merchant of the saved account, or asks for an id where there are no credentials.
func (a *App) MerchantForm(c echo.Context, connection *connections.Connection) error {
	merchants, err := a.Manager.Try(c.Request().Context(), connection)
	if err != nil {
		return err
	}
	return a.offerMerchants(c, connection, connection.Access(), merchants)
}

// SaveMerchant saves the choice, with the credentials that it was made under.
func (a *App) SaveMerchant(c echo.Context, connection *connections.Connection) error {
	access, err := unseal[connections.Access](a.Sessions, connection.ID.String(), c.FormValue("access"))
	if err != nil {
		return err
	}
	if access.Credentials == nil {
		access.Credentials = map[string]string{}
	}
	access.Credentials[providers.MerchantField] = c.FormValue(providers.MerchantField)
	if err := a.Manager.SaveAccess(c.Request().Context(), connection, access); err != nil {
		var merchants []providers.Merchant
		if draft, draftErr := connection.WithAccess(access); draftErr == nil && !errs.HasCode(err, errs.CodeProvider) {
			merchants, _ = a.Manager.Try(c.Request().Context(), draft) // without them the form asks for an id
		}
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.ChooseMerchant(connection, merchants, form) })
	}
	return a.credentialsSaved(c, connection)
}

func (a *App) credentialsSaved(c echo.Context, connection *connections.Connection) error {
	if len(connection.Endpoints) == 0 {
		return a.Done(c, views.ConnectionPath(connection.ID)+"/endpoints/new", "Saved. Now give the connection an endpoint.")
	}
	return a.Done(c, views.ConnectionPath(connection.ID), "Saved.")
}
