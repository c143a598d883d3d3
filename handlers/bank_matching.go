package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Accept matches the chosen lines to a settlement or a cashout.
func (h BankPages) Accept(c echo.Context) error {
	var lines []storage.BankLineID
	for _, id := range c.Request().PostForm["line"] {
		lines = append(lines, storage.ParseID[storage.BankLineID](id))
	}
	return h.decided(c, h.bank.Accept(c.Request().Context(), ledger.ParseAnyRecordID(c.Param("id")), lines), "Matched.")
}

// Unmatch undoes its match.
func (h BankPages) Unmatch(c echo.Context) error {
	return h.decided(c, h.bank.Unmatch(c.Request().Context(), ledger.ParseAnyRecordID(c.Param("id"))), "The match has been undone.")
}

// Mark says whose money a line is, or with no connection takes that back.
func (h BankPages) Mark(c echo.Context) error {
	connection := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
	return h.decided(c, h.bank.Mark(c.Request().Context(), PathID[storage.BankLineID](c), connection), "Saved.")
}

// decided returns to the page whose button it was, which then shows how things stand, also after a refusal.
func (h BankPages) decided(c echo.Context, err error, done text.Wording) error {
	said := done.Say()
	if errs.HasCode(err, errs.CodeConflict) || errs.HasCode(err, errs.CodeInvalid) {
		said = text.Sentences(text.Say("Nothing was changed."), text.PhraseOf(err))
	} else if err != nil {
		return err
	}
	return h.Done(c, localPath(c.FormValue("next")), Say(c, said))
}
