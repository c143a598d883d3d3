package bank_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

// BenchmarkOneNewPayout has four a day of one amount behind it, each with a line like it, which is the hardest history.
func BenchmarkOneNewPayout(b *testing.B) {
	for _, history := range []int{700, 7000} {
		b.Run(fmt.Sprint(history), func(b *testing.B) {
			s := newShop(b, webtest.Start(b, webtest.SQLite(b), &webtest.Clock{}))
			var lines []string
			for i := range history {
				s.settle(-i/4, "completed", fmt.Sprint("stl_", i), 500)
				lines = append(lines, fmt.Sprint(1-i/4, "|Transfer|500.00"))
			}
			require.Equal(b, http.StatusCreated, s.send(s.account, s.file(lines...)).Status)
			for b.Loop() {
				history++
				s.settle(0, "completed", fmt.Sprint("stl_", history), 500)
				require.NoError(b, s.app.Store.Bank.Match(b.Context()))
			}
		})
	}
}
