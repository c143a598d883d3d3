package money_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/money"
)

func TestParseMajor(t *testing.T) {
	for literal, want := range map[string]int64{
		"125.00": 12500, "8.2": 820, "0.07": 7, "0": 0, "1e2": 10000, "19.990000000000002": 1999, "19.989999999999998": 1999,
		"1.000000009": 100, "92233720368547758.07": math.MaxInt64,
	} {
		got, err := money.ParseMajor(literal, "USD")
		require.NoError(t, err, literal)
		assert.Equal(t, want, got, literal)
	}
	for literal, want := range map[string]error{
		"10.005":               money.ErrFraction,
		"1.00000001":           money.ErrFraction,
		"-1":                   money.ErrNegative,
		"92233720368547758.08": money.ErrTooLarge,
		"1e999":                money.ErrTooLarge,
		"1/2":                  money.ErrNotANumber,
		"0x10":                 money.ErrNotANumber,
		"1,250":                money.ErrNotANumber,
		"NaN":                  money.ErrNotANumber,
	} {
		_, err := money.ParseMajor(literal, "USD")
		assert.ErrorIs(t, err, want, literal)
	}
}

func TestFormat(t *testing.T) {
	assert.Equal(t, "USD 125.00", money.Format(12500, "USD"))
	assert.Equal(t, "PKR 1,234,567.05", money.Format(123456705, "PKR"))
	assert.Equal(t, "BRL -100.00", money.Format(-10000, "BRL"))
	assert.Equal(t, "JPY 1,000", money.Format(1000, "JPY"))
	assert.Equal(t, "USD 92,233,720,368,547,758.07", money.Format(math.MaxInt64, "USD"))
}

func TestParseTyped(t *testing.T) {
	type amount struct {
		Currency, Typed string
		Minor           int64 // zero where it must be refused
	}
	var cases struct{ Amounts []amount }
	file, err := os.ReadFile("testdata/typed.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(file, &cases))
	require.NotEmpty(t, cases.Amounts)
	more := []amount{
		{"PKR", "940 rupees", 94000}, {"PKR", "pkr940", 94000}, {"PKR", "Rs.5", 500}, {"PKR", "۱۲٫۵", 1250}, {"BRL", "1 234,50", 123450},
		{"BRL", "1.234.567", 123456700}, {"USD", "12 50", 0}, {"USD", "1,23,4", 0},
		{"USD", "1.2.3", 0}, {"USD", "0,500", 0}, {"USD", "", 0}, {"USD", "(5)", 0},
	}
	for _, c := range append(cases.Amounts, more...) {
		got, err := money.ParseTyped(c.Typed, c.Currency)
		assert.Equal(t, c.Minor, got, c.Typed)
		assert.Equal(t, c.Minor == 0, err != nil, c.Typed)
	}
}

func FuzzFormatReadsBack(f *testing.F) {
	f.Add(int64(1))
	f.Add(int64(100000))
	f.Add(int64(math.MaxInt64))
	f.Fuzz(func(t *testing.T, minor int64) {
		for _, code := range []string{"PKR", "BRL", "USD"} {
			got, _ := money.ParseTyped(money.Format(minor, code), code)
			require.Equal(t, max(minor, 0), got)
		}
	})
}

func TestAccounts(t *testing.T) {
	type account struct{ Typed, IBAN, ID string }
	var cases struct {
		IBANs    []account
		RaastIDs []account `json:"raast_ids"`
	}
	file, err := os.ReadFile("testdata/typed.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(file, &cases))
	require.True(t, len(cases.IBANs) > 0 && len(cases.RaastIDs) > 0)
	for _, c := range cases.IBANs {
		got, err := money.ParseIBAN(c.Typed)
		assert.True(t, got == c.IBAN && (err != nil) == (got == "") && money.LooksLikeIBAN(c.Typed), c.Typed)
	}
	for _, c := range append(cases.RaastIDs, account{Typed: "۰۳۰۰ ۰۰۰۰۰۰۰", ID: "03000000000"},
		account{Typed: "+92 (0) 300 0000000", ID: "03000000000"}) {
		got, err := money.ParseRaastID(c.Typed)
		assert.True(t, got == c.ID && (err != nil) == (got == "") && !money.LooksLikeIBAN(c.Typed), c.Typed)
	}
}
