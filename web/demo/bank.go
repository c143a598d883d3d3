package demo

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/bank"
	"tillhook/models/bank/statement"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/web/sandbox"
)

// bankDay adds the lines that have nothing to do with the providers.
func (d *Demo) bankDay(daysAgo int) {
	post := func(currency, text string, amount int64) {
		d.sandbox.Bank.Post(sandbox.BankEntry{At: d.Now(), Currency: currency, Text: text, Amount: amount})
	}
	post("PKR", pick("Milk supplier", "Electricity bill", "Cash withdrawal"), -int64(daysAgo+2)*150000)
	post("BRL", pick("Fornecedor de chá", "Tarifa de conta"), -int64(daysAgo+1)*325)
	if daysAgo == 3 {
		post("PKR", "Cash deposit", 2500000)
	}
}

// importStatements does what the bookkeeper would, and has the providers' balances read.
func (d *Demo) importStatements(ctx context.Context, from, to time.Time) error {
	store := d.site.Store
	dir, err := store.Connections.Directory(ctx)
	if err != nil {
		return err
	}
	for _, a := range [][2]string{{"PKR", "Karachi current account"}, {"BRL", "Conta no Brasil"}} {
		wanted := bank.NewAccount{Name: a[1], Currency: a[0], Mode: string(connections.Test)}
		account, err := store.Bank.CreateAccount(ctx, people.Everything, wanted)
		if err != nil {
			return err
		}
		file := &bank.Upload{AccountID: account.ID, Name: "statement.csv", Content: d.sandbox.Bank.Statement(a[0], from.In(dir.Zone), to, false)}
		if _, _, err := store.Bank.Import(ctx, file, statement.Answers{}); err != nil {
			return err
		}
	}
	for _, c := range dir.Connections {
		err = cmp.Or(err, store.Intake.ReadBalance(ctx, c))
	}
	return err
}

// downloadStatement is the simulated bank's last fortnight, to try importing.
func (d *Demo) downloadStatement(c echo.Context) error {
	currency, name, now := "PKR", "statement-pkr.csv", d.Now().In(app.Directory(c).Zone)
	switch c.QueryParam("currency") {
	case "BRL":
		currency, name = "BRL", "extrato-brl.ofx"
	case "USD":
		currency, name = "USD", "statement-usd.csv"
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="`+name+`"`)
	return c.Blob(http.StatusOK, echo.MIMEOctetStream, d.sandbox.Bank.Statement(currency, now.AddDate(0, 0, -14), now, currency == "BRL"))
}
