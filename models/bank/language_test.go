package bank_test

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func choosePortuguese(t *testing.T, staff *webtest.Visitor) {
	t.Helper()
	form := url.Values{"csrf": {staff.Open("/bank").CSRF()}, "language": {"pt"}}
	require.Less(t, staff.Request("POST", "/account/language", nil, form).Status, http.StatusBadRequest)
}

func TestNotesAndRefusalsAreInTheReadersLanguageAndInEnglishInTheAPI(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		account := s.open("BRL")
		choosePortuguese(t, s.staff)

		const unbalanced = "Date,Description,Amount,Balance\n02-Jan-2025,Rent,-10.00,2000.00\n03-Jan-2025,Tea,-10.00,1980.00\n"
		made := webtest.Decode[webtest.Item](t, s.send(account, unbalanced), http.StatusCreated)
		require.Len(t, made.Notes, 1)
		assert.Contains(t, made.Notes[0], "Row 3 has BRL 1,980.00, where the lines give BRL 1,990.00.")
		page := s.staff.Open("/bank-accounts/" + account)
		assert.Regexp(t, `A linha 3 tem R\$.1\.980,00, mas os lançamentos dão R\$.1\.990,00`, page.Words("#imports"))

		const unreadable = "Date,Description,Amount\n02-Jan-2025,Rent,-10.00\n03-Jan-2025,Tea,ten\n"
		assert.Contains(t, s.send(account, unreadable).Body, "Row 3 has “ten” where an amount")
		assert.Contains(t, page.Upload("file", []byte(unreadable)).Words("main"), "A linha 3 tem “ten” onde deveria estar um valor")
	})
}

func TestATrailsFiguresAreWrittenAsTheReaderWritesThem(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		safefy, staff := sim.Connect(app.API, "safefy"), app.SignedIn(people.Bookkeeper)
		sim.Safefy.Pay(sandbox.Sale{Amount: 100000})
		safefy.Reconcile()
		choosePortuguese(t, staff)
		page := staff.Open("/bank").Submit("Consultar agora", nil)
		assert.Equal(t, "1.000,00", page.Find(".trail ol strong").Eq(0).Text())
		assert.Contains(t, page.Words(".balance"), "(disponível ")
	})
}
