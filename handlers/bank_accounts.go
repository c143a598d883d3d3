package handlers

import (
	"net/http"
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/lists"
	"tillhook/models/storage"
	"tillhook/views"
)

// WithAccount finds the route's bank account for a handler.
func (h BankPages) WithAccount(handler func(echo.Context, *bank.Account) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		account, err := h.bank.Account(c.Request().Context(), PathID[storage.BankAccountID](c))
		if err != nil {
			return err
		}
		return handler(c, account)
	}
}

// ListAccounts shows each, and what its statements cover.
func (h BankPages) ListAccounts(c echo.Context) error {
	accounts, err := h.bank.Accounts(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.BankAccounts(accounts))
}

// NewAccountForm starts from the first connection's currency and mode.
func (h BankPages) NewAccountForm(c echo.Context) error {
	values := url.Values{"mode": {string(connections.Live)}}
	if all := Directory(c).Connections; len(all) > 0 {
		values = url.Values{"mode": {string(Directory(c).Modes()[0])}, "currency": all[0].Provider.Info().Offers[0].Currencies[:1]}
	}
	return h.show(c, views.NewBankAccount(prefilled(values)))
}

// CreateAccount adds one.
func (h BankPages) CreateAccount(c echo.Context) error {
	input := bank.NewAccount{Name: c.FormValue("name"), Currency: c.FormValue("currency"), Mode: c.FormValue("mode")}
	account, err := h.bank.CreateAccount(c.Request().Context(), input)
	if err != nil {
		return h.showAgain(c, err, views.NewBankAccount)
	}
	return c.Redirect(http.StatusSeeOther, views.BankAccountPath(account.ID))
}

// DeleteAccount removes one that has no statements.
func (h BankPages) DeleteAccount(c echo.Context, account *bank.Account) error {
	if err := h.bank.DeleteAccount(c.Request().Context(), account.ID); err != nil {
		return err
	}
	return h.Done(c, "/bank-accounts", tr(c, "Deleted."))
}

func lineFilter(c echo.Context, account *bank.Account) (bank.LineFilter, error) {
	r := &lists.FilterReader{Query: c.QueryParams()}
	show := lists.ReadChoice(r, "show", bank.LineViews)
	return bank.LineFilter{AccountID: account.ID, Show: show}, r.Err
}

// ReadLines reads the page of an account's lines that the URL asks for, for the page and the API alike.
func (h BankPages) ReadLines(c echo.Context, account *bank.Account) (page storage.Page[bank.Line], err error) {
	filter, err := lineFilter(c, account)
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return h.bank.Lines(c.Request().Context(), filter, request)
}

// ShowAccount is its statements and its lines, and takes another file.
func (h BankPages) ShowAccount(c echo.Context, account *bank.Account) error {
	return h.showAccount(c, account, nil)
}

func (h BankPages) showAccount(c echo.Context, account *bank.Account, refusal error) error {
	lines, err := h.ReadLines(c, account)
	if err != nil {
		return err
	}
	page := func(form views.Form) templ.Component { return views.BankAccount(account, lines, form) }
	if refusal != nil {
		return h.showAgain(c, refusal, page)
	}
	return h.show(c, page(views.Form{}))
}
