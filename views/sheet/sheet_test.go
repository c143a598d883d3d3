package sheet

import (
	"bytes"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/models/connections"
	"tillhook/web/webtest/seeded"
)

var lookLikeValues = []string{
	"March 2026", "set/26", "1-Mar", "SEPT2", "Mar 5, 2026", "5 de março de 2026", "15/fev",
	"dez-26", "ago.26", "Outubro/2026", "Monday, March 2, 2026", "1/2", "3-4", "1 1/2",
	"10:30", "3 PM", "3:30 p.m.", "2026-01-15T10:30:00", "007", "12345678901234567890",
	"1E5", "1,5", "(12)", "50%", "$5", "R$ 5,00", "Rs 500", "5 €", "۱۲۳", "１２", ".5",
	"TRUE", "falso", "VERDADEIRO", "#N/A", "#N/D", "#DIV/0!", "#NOME?",
}

func TestTextThatLooksLikeAValueIsMarked(t *testing.T) {
	for _, value := range lookLikeValues {
		assert.Equal(t, cell("'"+value), Cells{}.text(value))
	}
	for _, value := range []string{
		"7042", "#7042", "INV-2026-1", "Table 4", "Marcos 12", "Maria", "March", "pm_12", "A-1B", "Mesa 5", "میز ۱۲",
	} {
		assert.Equal(t, cell(value), Cells{}.text(value))
	}
	assert.Equal(t, cell("'-5"), Cells{}.text("-5"))
}

var someText = rapid.StringMatching(
	`((\d{1,2}|2026|(?i:jan|march|sept|set|fev|dezembro|março|am|pm|de|e|sun|seg|sexta-feira|R\$))[-/., :]{0,2}){1,4}`)

func TestMarkingLosesNothing(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		value := strings.TrimSpace(someText.Draw(t, "text"))
		assert.Equal(t, value, strings.ReplaceAll(string(Cells{}.text(value)), "'", ""))
	})
}

func TestLibreOfficeKeepsTextAsText(t *testing.T) {
	if _, err := exec.LookPath("localc"); err != nil && os.Getenv("TILLHOOK_TEST_ALL") == "" {
		t.Skip("install libreoffice-calc")
	}
	var rows []*string
	for _, value := range lookLikeValues {
		rows = append(rows, &value)
	}
	for seed := range 3000 {
		rows = append(rows, new(someText.Example(seed)))
	}
	// The filter's options are: separator, quote, UTF-8, first line, no column formats, language, quoted fields are not text, detect dates.
	for format, filter := range map[Format]string{Comma: "CSV:44,34,76,1,,1033,false,true", Semicolon: "CSV:59,34,76,1,,1046,false,true"} {
		raw := Column[string]{"unmarked", func(_ Cells, value *string) cell { return cell(*value) }}
		dir, file := t.TempDir(), &bytes.Buffer{}
		columns := []Column[string]{words("marked", func(value *string) string { return *value }), raw}
		require.NoError(t, New(file, format, &connections.Directory{Zone: time.UTC}, columns).Write(rows))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "a.csv"), file.Bytes(), 0o600))
		convert := exec.CommandContext(t.Context(), "localc", "--headless",
			"-env:UserInstallation=file://"+dir, "--infilter="+filter, "--convert-to", "fods", "a.csv")
		convert.Dir = dir
		said, err := convert.CombinedOutput()
		require.NoError(t, err, string(said))
		saved, err := os.ReadFile(filepath.Join(dir, "a.fods"))
		require.NoError(t, err, string(said))
		var sheet struct {
			Rows []struct {
				Cells []struct {
					Type string `xml:"value-type,attr"`
					Text string `xml:"p"`
				} `xml:"table-cell"`
			} `xml:"body>spreadsheet>table>table-row"`
		}
		require.NoError(t, xml.Unmarshal(saved, &sheet))
		dates := 0
		for _, row := range sheet.Rows {
			if marked := row.Cells[0]; !harmless.MatchString(marked.Text) {
				assert.Equal(t, "string", marked.Type, "%s: %s", format, marked.Text)
			}
			if len(row.Cells) > 1 && row.Cells[1].Type == "date" {
				dates++
			}
		}
		assert.Greater(t, dates, 5, "unmarked, it does make dates")
	}
}
