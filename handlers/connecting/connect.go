package connecting

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/handlers/services/manage"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
	views "tillhook/views/connecting"
	"tillhook/views/ui"
)

func (h Pages) ChooseProvider(c echo.Context) error {
	return h.Show(c, views.ChooseProvider())
}

func WithProvider(handler func(echo.Context, providers.Provider) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		provider, known := connections.ProviderNamed(c.Param("provider"))
		if !known {
			return errs.NotFound("There is no such provider.")
		}
		return handler(c, provider)
	}
}

// KeysForm asks for the keys, and as little else as it can.
func (h Pages) KeysForm(c echo.Context, provider providers.Provider) error {
	return h.Show(c, views.Keys(provider, ui.Form{Values: h.Simulated[provider.Info().Name], Simulated: h.Demo}))
}

// Connect makes the connections and their endpoint, after asking for the merchants if there are several.
func (h Pages) Connect(c echo.Context, provider providers.Provider) error {
	keys, err := h.readKeys(c, provider)
	var done manage.Connected
	if err == nil {
		done, err = h.Manager.Connect(c.Request().Context(), provider, keys)
	}
	switch {
	case len(done.Merchants) > 0:
		return h.askForMerchants(c, provider, keys, done.Merchants, err)
	case err != nil:
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component {
			form.Values = keysAsTyped(keys)
			return views.Keys(provider, form)
		})
	}
	return h.connected(c, done)
}

// askForMerchants takes what was wrong with the last choice, or nil.
func (h Pages) askForMerchants(
	c echo.Context, provider providers.Provider, keys manage.Keys, merchants []providers.Merchant, fault error,
) error {
	view := func(form ui.Form) templ.Component { return views.WhichMerchants(provider, merchants, form) }
	if fault == nil && c.FormValue("keys") != "" {
		fault = errs.Invalid(providers.MerchantField, "Choose at least one merchant.")
	}
	if fault != nil {
		return h.ShowAgain(c, fault, view)
	}
	sealed, err := page.Seal(h.Sessions, provider.Info().Name, keys)
	if err != nil {
		return err
	}
	return h.Show(c, view(page.Prefilled(url.Values{"keys": {sealed}})))
}

// readKeys reads them as typed or, after the choice of merchants, as they were sealed.
func (h Pages) readKeys(c echo.Context, provider providers.Provider) (keys manage.Keys, err error) {
	if sealed := c.FormValue("keys"); sealed != "" {
		if keys, err = page.Unseal[manage.Keys](h.Sessions, provider.Info().Name, sealed); err == nil {
			keys.Merchants = tickedMerchants(c)
		}
		return keys, err
	}
	access := accessFromForm(c, provider)
	keys.Name, keys.Mode, keys.Secret = c.FormValue("name"), c.FormValue("mode"), c.FormValue("secret")
	keys.BaseURL, keys.Credentials = access.BaseURL, access.Credentials
	return keys, nil
}

func keysAsTyped(keys manage.Keys) url.Values {
	values := url.Values{"name": {keys.Name}, "mode": {keys.Mode}, "secret": {keys.Secret}, "base_url": {keys.BaseURL}}
	for name, value := range keys.Credentials {
		values.Set(name, value)
	}
	return values
}

func (h Pages) connected(c echo.Context, done manage.Connected) error {
	var ids []storage.ConnectionID
	for _, made := range done.Connections {
		ids = append(ids, made.ID)
	}
	if err := h.branchForEach(c, ids); err != nil {
		return err
	}
	connection := done.Connections[0]
	message := phrase.Say("{} is connected, for real money.", connection.Provider.Info().Title)
	if connection.Mode == connections.Test {
		message = phrase.Say("{} is connected, for test money.", connection.Provider.Info().Title)
	}
	switch {
	// At any other address, the form has said that webhooks will not come.
	case done.Unregistered != nil && connections.IsPublicHTTPS(h.PublicURL):
		return h.Done(c, ui.EndpointPath(done.Endpoint.ID),
			page.Say(c, phrase.Sentences(message, phrase.Say("One step is left: register this endpoint."), phrase.Of(done.Unregistered))))
	case len(done.Connections) > 1:
		return h.Done(c, "/connections", page.Say(c, phrase.Sentences(message, views.MerchantsConnected(len(done.Connections)))))
	case len(app.Directory(c).Connections) > 0: // the till would offer the one that was used last
		return h.Done(c, ui.ConnectionPath(connection.ID), page.Say(c, message))
	}
	return h.Done(c, "/till", page.Say(c, phrase.Sentences(message, phrase.Say("Type an amount to take a first payment."))))
}
