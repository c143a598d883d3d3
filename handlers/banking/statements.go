package banking

import (
	"errors"
	"net/http"
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/bank"
	"tillhook/models/bank/statement"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	views "tillhook/views/banking"
	"tillhook/views/ui"
)

func (h Pages) ListAccounts(c echo.Context) error {
	accounts, err := h.Bank.Accounts(c.Request().Context(), app.ViewerOf(c))
	if err != nil {
		return err
	}
	return h.Show(c, views.BankAccounts(accounts))
}

// NewAccountForm starts from the first connection's currency and mode.
func (h Pages) NewAccountForm(c echo.Context) error {
	values := url.Values{"mode": {string(connections.Live)}}
	if all := app.Directory(c).Connections; len(all) > 0 {
		values = url.Values{"mode": {string(app.Directory(c).Modes()[0])}, "currency": all[0].Provider.Info().Offers[0].Currencies[:1]}
	}
	return h.Show(c, views.NewBankAccount(page.Prefilled(values)))
}

func (h Pages) CreateAccount(c echo.Context) error {
	input := bank.NewAccount{
		Name: c.FormValue("name"), Currency: c.FormValue("currency"), Mode: c.FormValue("mode"), BranchID: c.FormValue("branch_id"),
	}
	account, err := h.Bank.CreateAccount(c.Request().Context(), app.ViewerOf(c), input)
	if err != nil {
		return h.ShowAgain(c, err, views.NewBankAccount)
	}
	return c.Redirect(http.StatusSeeOther, views.BankAccountPath(account.ID))
}

// MoveAccount gives it a branch, or has all share it.
func (h Pages) MoveAccount(c echo.Context, account *bank.Account) error {
	branch, err := app.Directory(c).ReadBranch(c.FormValue("branch_id"))
	if err != nil {
		return err
	}
	if err := h.Bank.MoveAccount(c.Request().Context(), account, branch); err != nil {
		return err
	}
	return h.Done(c, views.BankAccountPath(account.ID), page.Tr(c, "Saved."))
}

// DeleteAccount removes one that has no statements.
func (h Pages) DeleteAccount(c echo.Context, account *bank.Account) error {
	if err := h.Bank.DeleteAccount(c.Request().Context(), account.ID); err != nil {
		return err
	}
	return h.Done(c, "/bank-accounts", page.Tr(c, "Deleted."))
}

// ShowAccount is its statements and its lines, and takes another file.
func (h Pages) ShowAccount(c echo.Context, account *bank.Account) error {
	return h.showAccount(c, account, nil)
}

func (h Pages) showAccount(c echo.Context, account *bank.Account, refusal error) error {
	lines, err := h.ReadLines(c, account)
	if err != nil {
		return err
	}
	page := func(form ui.Form) templ.Component { return views.BankAccount(account, lines, form) }
	if refusal != nil {
		return h.ShowAgain(c, refusal, page)
	}
	return h.Show(c, page(ui.Form{}))
}

// Upload keeps a file, and leads to how it reads.
func (h Pages) Upload(c echo.Context, account *bank.Account) error {
	name := ""
	if header, err := c.FormFile("file"); err == nil {
		name = header.Filename
	}
	upload, err := h.Bank.SaveUpload(c.Request().Context(), account, name, page.Uploaded(c, "file"))
	if err != nil {
		return h.showAccount(c, account, err)
	}
	return c.Redirect(http.StatusSeeOther, "/uploads/"+upload.ID.String())
}

func (h Pages) WithUpload(handler func(echo.Context, *bank.Upload) error) echo.HandlerFunc {
	return app.With(handler, func(c echo.Context) (*bank.Upload, error) {
		return h.Bank.Upload(c.Request().Context(), app.ActorOf(c), app.PathID[storage.ImportID](c))
	})
}

// ShowReading is how the file reads under the answers in the URL, or what must be asked first.
func (h Pages) ShowReading(c echo.Context, upload *bank.Upload) (err error) {
	page := views.ReadingPage{Upload: upload}
	if page.Account, err = h.Bank.Account(c.Request().Context(), app.ViewerOf(c), upload.AccountID); err != nil {
		return err
	}
	given, err := bank.ReadAnswers(c.QueryParams())
	if err == nil {
		page.Preview, err = h.Bank.Preview(c.Request().Context(), upload, given)
	}
	page.Question, _ = errors.AsType[*statement.Question](err)
	if page.Fault = errs.AsError(err); err != nil && page.Fault == nil {
		return err
	}
	return h.Show(c, views.Reading(page))
}

func (h Pages) Import(c echo.Context, upload *bank.Upload) error {
	given, err := bank.ReadAnswers(c.Request().PostForm)
	if err != nil {
		return err
	}
	made, _, err := h.Bank.Import(c.Request().Context(), upload, given)
	if err != nil {
		return err
	}
	said := phrase.Say("Imported. Of its {lines} lines, {added} were new.").With("lines", phrase.Number(int64(made.Lines))).
		With("added", phrase.Number(int64(made.Added)))
	return h.Done(c, views.BankAccountPath(made.AccountID), page.Say(c, said))
}

func (h Pages) UndoForm(c echo.Context) error {
	made, err := h.Bank.FindImport(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ImportID](c))
	if err != nil {
		return err
	}
	return h.Show(c, views.UndoImport(made))
}

func (h Pages) Undo(c echo.Context) error {
	made, err := h.Bank.FindImport(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ImportID](c))
	if err != nil {
		return err
	}
	if err := h.Bank.Undo(c.Request().Context(), app.ViewerOf(c), made.ID); err != nil {
		return err
	}
	return h.Done(c, views.BankAccountPath(made.AccountID), page.Tr(c, "The import has been undone."))
}
