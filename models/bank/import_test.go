package bank_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/bank/statement"
	"tillhook/web/webtest"
)

func TestAnOverlappingStatementAddsNothingTwiceAndUndoingKeepsWhatAnotherHas(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		first := s.bring("0|Rent|-10.00", "1|Tea|-5.00", "1|Tea|-5.00")
		assert.Equal(t, 3, first.Added, "two equal lines in one file are two")
		again := s.bring("0|Rent|-10.00", "1|Tea|-5.00", "1|Tea|-5.00")
		assert.Equal(t, [2]int{3, 0}, [2]int{again.Lines, again.Added})
		later := s.bring("1|Tea|-5.00", "1|Tea|-5.00", "1|Tea|-5.00", "2|Deposit|70.00")
		assert.Equal(t, 2, later.Added)
		require.Len(t, s.lines(), 5)

		for _, undone := range []struct {
			id   string
			left int
		}{{first.ID, 5}, {again.ID, 4}, {later.ID, 0}} {
			require.Equal(t, http.StatusNoContent, s.app.Call("DELETE", "/statements/"+undone.id, nil).Status)
			assert.Len(t, s.lines(), undone.left)
		}
		assert.Equal(t, http.StatusNotFound, s.app.Call("DELETE", "/statements/"+first.ID, nil).Status)
	})
}

func TestARefusedFileSaysWhatToDoAndLeavesNothing(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		const inReais = "OFXHEADER:100\n\n<OFX><CURDEF>BRL<STMTTRN><DTPOSTED>20250105<TRNAMT>1.00<FITID>1<MEMO>x</STMTTRN></OFX>"
		for file, says := range map[string]string{
			"%PDF-1.7\n": "PDF", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 and more": ".xlsx",
			inReais: "BRL", strings.Repeat("x", statement.MaxBytes+1): "20 MiB",
		} {
			answer := s.send(s.account, file)
			assert.Contains(t, []int{400, 413, 422}, answer.Status)
			assert.Contains(t, answer.Body, says)
		}
		assert.Empty(t, s.lines())
	})
}

func TestAFileIsShownBeforeItIsImportedAndAQuestionIsAskedOnce(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		s.account = s.open("USD")
		const file = "Date,Description,Amount\n03/04/2025,=cmd|<b>x</b>,-5.00\n05/04/2025,Deposit,9.00\n"
		assert.Contains(t, s.send(s.account, file).Body, "date_order")

		asked := s.staff.Open("/bank-accounts/"+s.account).Upload("file", []byte(file))
		assert.Contains(t, asked.Words("#question"), "Day first")
		read := s.staff.Open(asked.URL.Path + "?date_order=dmy")
		assert.Contains(t, read.Words("main"), "=cmd|<b>x</b>")
		assert.NotContains(t, read.Words("#lines"), "What it is")
		require.Empty(t, s.lines())
		read.Submit("Import", nil)
		assert.ElementsMatch(t, []string{"2025-04-03", "2025-04-05"}, webtest.Column(s.lines(), func(i webtest.Item) string { return i.Date }))

		require.Equal(t, http.StatusCreated, s.send(s.account, "Date,Description,Amount\n06/07/2025,Tea,-1.00\n").Status)
		assert.Equal(t, "2025-07-06", s.lines()[0].Date)
		assert.Contains(t, s.staff.Open("/bank-accounts/"+s.account).Words("main"), "No statement covers")
		assert.Contains(t, s.app.Call("GET", "/exports/bank-accounts/"+s.account+"/lines.csv", nil).Body, "'=cmd")
	})
}
