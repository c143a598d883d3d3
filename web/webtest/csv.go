package webtest

import (
	"encoding/csv"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// ReadCSV reads an export's rows, each by its headings.
func ReadCSV(t testing.TB, answer Answer, separator rune) (rows []map[string]string) {
	t.Helper()
	require.Equal(t, http.StatusOK, answer.Status, answer.Body)
	body, marked := strings.CutPrefix(answer.Body, "\ufeff")
	require.True(t, marked, "Excel needs the byte-order mark")
	reader := csv.NewReader(strings.NewReader(body))
	reader.Comma = separator
	lines, err := reader.ReadAll()
	require.NoError(t, err)
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, heading := range lines[0] {
			row[heading] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}
