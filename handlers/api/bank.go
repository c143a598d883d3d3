package api

import (
	"io"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/storage"
)

type bankAccount struct {
	ID        string           `json:"id"`
	Name      string           `json:"name"`
	Currency  string           `json:"currency"`
	Mode      connections.Mode `json:"mode"`
	BranchID  *string          `json:"branch_id"`
	CreatedAt time.Time        `json:"created_at"`
}

func presentBankAccount(a *bank.Account) bankAccount {
	return bankAccount{a.ID.String(), a.Name, a.Currency, a.Mode, storage.OrNull(a.BranchID.String()), a.CreatedAt.Time()}
}

func (h API) CreateAccount(c echo.Context) error {
	input, err := bind[bank.NewAccount](c)
	if err != nil {
		return err
	}
	account, err := h.Bank.CreateAccount(c.Request().Context(), app.ViewerOf(c), input)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, presentBankAccount(account))
}

func (h API) ListAccounts(c echo.Context) error {
	accounts, err := h.Bank.Accounts(c.Request().Context(), app.ViewerOf(c))
	if err != nil {
		return err
	}
	page, err := pageOf(c, accounts, func(a *bank.Account) int64 { return int64(a.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, presentBankAccount)
}

type leftOut struct {
	Reason  string `json:"reason"`
	Rows    int    `json:"rows"`
	Example string `json:"example"`
}

type importedStatement struct {
	ID          string    `json:"id"`
	LeftOut     []leftOut `json:"left_out"`
	Lines       int       `json:"lines"`
	Added       int       `json:"added"`
	Credits     int64     `json:"credits"`
	Debits      int64     `json:"debits"`
	FirstDate   *string   `json:"first_date"`
	LastDate    *string   `json:"last_date"`
	SkippedRows int       `json:"skipped_rows"`
	Notes       []string  `json:"notes"`
}

func (h API) ImportStatement(c echo.Context, account *bank.Account) error {
	given, err := bank.ReadAnswers(c.QueryParams())
	if err != nil {
		return err
	}
	content, err := io.ReadAll(c.Request().Body)
	if err != nil {
		return app.BodyError(err)
	}
	made, read, err := h.Bank.Import(c.Request().Context(), &bank.Upload{AccountID: account.ID, Content: content}, given)
	if err != nil {
		return err
	}
	answer := importedStatement{
		ID: made.ID.String(), Lines: made.Lines, Added: made.Added, Credits: made.Credits, Debits: made.Debits,
		SkippedRows: read.SkippedRows, Notes: made.Notes, LeftOut: []leftOut{},
	}
	for _, rows := range read.LeftOut {
		answer.LeftOut = append(answer.LeftOut, leftOut{rows.Why.Say().Error(), rows.Rows, rows.Example})
	}
	if lines := read.Lines; len(lines) > 0 {
		answer.FirstDate, answer.LastDate = new(lines[0].Date.String()), new(lines[len(lines)-1].Date.String())
	}
	return c.JSON(http.StatusCreated, answer)
}

func (h API) UndoImport(c echo.Context) error {
	if err := h.Bank.Undo(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.ImportID](c)); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

type bankLine struct {
	ID         string   `json:"id"`
	Date       string   `json:"date"`
	Amount     int64    `json:"amount"`
	Text       string   `json:"text"`
	Reference  string   `json:"reference"`
	MatchedID  *string  `json:"matched_id"`
	MatchedIDs []string `json:"matched_ids"`
}

func (h API) ListLines(c echo.Context, account *bank.Account) error {
	page, err := h.ReadLines(c, account)
	if err != nil {
		return err
	}
	return answerList(c, page, func(l *bank.Line) bankLine {
		line := bankLine{ID: l.ID.String(), Date: l.Day.String(), Amount: l.Amount, Text: l.Text, Reference: l.Reference}
		if line.MatchedIDs = l.PayoutIDs(); len(l.Payouts) > 0 {
			line.MatchedID = &line.MatchedIDs[0]
		}
		return line
	})
}
