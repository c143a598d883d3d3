package banking

import (
	"cmp"
	"errors"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/bank"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	views "tillhook/views/banking"
	"tillhook/views/ui"
)

// Accept matches the chosen lines to a settlement or a cashout.
func (h Pages) Accept(c echo.Context) error {
	var lines []storage.BankLineID
	for _, id := range c.Request().PostForm["line"] {
		lines = append(lines, storage.ParseID[storage.BankLineID](id))
	}
	return h.decided(c, h.Bank.Accept(c.Request().Context(), app.ViewerOf(c), ledger.ParseAnyRecordID(c.Param("id")), lines), "Matched.")
}

func (h Pages) Unmatch(c echo.Context) error {
	return h.decided(c, h.Bank.Unmatch(c.Request().Context(), app.ViewerOf(c), ledger.ParseAnyRecordID(c.Param("id"))),
		"The match has been undone.")
}

// Mark says whose money a line is, or with no connection takes that back. It asks what that was, if it was in another currency.
func (h Pages) Mark(c echo.Context) (err error) {
	ctx, id := c.Request().Context(), app.PathID[storage.BankLineID](c)
	mark := bank.Mark{ConnectionID: storage.ParseID[storage.ConnectionID](c.FormValue("connection_id")), Currency: c.FormValue("currency")}
	if typed := c.FormValue("amount"); typed != "" {
		mark.Amount, err = money.ParseTyped(typed, mark.Currency)
		err = errs.InField("amount", err)
	}
	if err == nil {
		if err = h.Bank.Mark(ctx, app.ViewerOf(c), id, mark); !errors.Is(err, bank.ErrOtherCurrency) {
			return h.decided(c, err, "Saved.")
		}
	}
	line, lineErr := h.Bank.Line(ctx, app.ViewerOf(c), id)
	currencies, currenciesErr := h.Bank.CurrenciesOf(ctx, mark.ConnectionID)
	if err := cmp.Or(lineErr, currenciesErr); err != nil {
		return err
	}
	if mark.Currency == "" {
		return h.Show(c, views.MarkAmount(line, currencies, page.Prefilled(c.Request().PostForm)))
	}
	return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.MarkAmount(line, currencies, form) })
}

// decided returns to the page whose button it was, which then shows how things stand, also after a refusal.
func (h Pages) decided(c echo.Context, err error, done phrase.Wording) error {
	said := done.Say()
	if errs.HasCode(err, errs.CodeConflict) || errs.HasCode(err, errs.CodeInvalid) {
		said = phrase.Sentences(phrase.Say("Nothing was changed."), phrase.Of(err))
	} else if err != nil {
		return err
	}
	return h.Done(c, page.LocalPath(c.FormValue("next")), page.Say(c, said))
}
