package money_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/models/money"
	"tillhook/web/webtest/seeded"
)

func TestAmountsAsTheyAreWritten(t *testing.T) {
	for currency, cases := range map[string]map[string]int64{
		"PKR": {
			"Rs .50":            50,
			"Rs. .50":           50,
			"Rs.50":             5000,
			"Rs. 50":            5000,
			"PKR. 50":           5000,
			"PKR .5":            50,
			"500 Rs.":           50000,
			"500Rs":             50000,
			"Rs: 500":           50000,
			"₨ 500":             50000,
			"۱،۲۵۰":             125000,
			"۱۲۔۵۰":             1250,
			"١٬٢٥٠٫٥٠":          125050,
			"۵۰۰ روپے":          50000,
			"مبلغ ۵۰۰ روپے صرف": 50000,
			"۵۰۰۔":              50000,
			"Rs 1,250/- only":   125000,
			"1250/=":            125000,
			"500/":              50000,
			"Rs.1,250/–":        125000,
			"1,250.":            125000,
			"12.50.":            1250,
			"500.":              50000,
			`"1,250"`:           125000,
			"1 250":             125000,
			"1\u202f250.50":     125050,
			"1 25 000":          12500000,
			"1,00,00,000":       1000000000,
			"2 lakh":            20000000,
			"1.25 lac":          12500000,
			"Rs 1.5 crore":      1500000000,
			"۲ لاکھ روپے":       20000000,
			"5k":                500000,
			"5 hazar":           500000,
			"2 cr":              2000000000,
			"Total: Rs 500":     50000,
			"Amount due 500":    50000,
		},
		"BRL": {
			"R$ ,50":             50,
			"R$,50":              50,
			"R$\u00a01.250,00":   125000,
			"R $ 5":              500,
			"50,-":               5000,
			"2 mil":              200000,
			"1,5 mil reais":      150000,
			"2 milhões de reais": 200000000,
			"50 reais.":          5000,
		},
		"USD": {"$.50": 50, "US $5": 500, "USD$5": 500, "5 usd": 500},
	} {
		for typed, want := range cases {
			got, err := money.ParseTyped(typed, currency)
			require.NoError(t, err, typed)
			assert.Equal(t, want, got, typed)
		}
	}
	for typed, cause := range map[string]string{
		"1, 250":     "out of place",
		"12. 50":     "out of place",
		"۱۲،۵۰":      "out of place",
		"١٫٢٥٠٫٠٠":   "out of place",
		"1\t250":     "in digits",
		"1\n250":     "in digits",
		"1 2500":     "out of place",
		"12 50":      "out of place",
		"1 250,000":  "out of place",
		"100 200 3":  "out of place",
		"1.5 0":      "out of place",
		"Rs .500":    "out of place",
		"1.250":      "two things",
		"PKR.50":     "two things",
		"Rs,50":      "two things",
		"Rs . 50":    "two things",
		". 50":       "two things",
		"..5":        "two things",
		"1.250 lakh": "two things",
		"5²":         "in digits",
		"2½":         "in digits",
		"1 lakh 50":  "in digits",
		"5+5":        "in digits",
		"1/2":        "in digits",
		"1O0":        "in digits",
		"Rs":         "in digits",
		"500-":       "more than zero",
		"Rs -5":      "more than zero",
		"(5)":        "more than zero",
		"2 mil":      "not a sign",
		"50 paisa":   "not a sign",
		"5%":         "not a sign",
		"lakh 5":     "not a sign",
	} {
		_, err := money.ParseTyped(typed, "PKR")
		assert.ErrorContains(t, err, cause, typed)
	}
}

// grouped writes digits in threes or, after the first three, in twos.
func grouped(digits, mark string, lakhs bool) string {
	for at, step := len(digits)-3, map[bool]int{false: 3, true: 2}[lakhs]; at > 0; at -= step {
		digits = digits[:at] + mark + digits[at:]
	}
	return digits
}

func TestAnAmountReadsTheSameHoweverItIsWritten(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "choice") }
		whole, cents := rapid.Int64Range(1, 999_999_999).Draw(t, "whole"), rapid.SampledFrom([]int64{0, 0, 5, 50, 99}).Draw(t, "cents")
		currency, mark, point, shape := "PKR", pick("", ",", " ", "،"), ".", pick("%s",
			"Rs %s", "Rs.%s", "Rs. %s/-", "%s Rs.", "PKR %s only", "%s روپے", "\u202b%s\u202c")
		if pick("Pakistan", "Brazil") == "Brazil" {
			currency, mark, point, shape = "BRL", pick("", ".", " "), ",", pick("%s", "R$ %s", "R$%s", "%s reais", "BRL\u00a0%s")
		}
		number := grouped(strconv.FormatInt(whole, 10), mark, currency == "PKR" && pick("lakhs", "thousands") == "lakhs")
		if cents > 0 || pick("", "decimals") != "" {
			number += fmt.Sprintf("%s%02d", point, cents)
		}
		zero := []rune(pick("0", "۰", "٠"))[0]
		typed := strings.Map(func(r rune) rune {
			if r >= '0' && r <= '9' {
				return zero + r - '0'
			}
			return r
		}, fmt.Sprintf(shape, number))
		got, err := money.ParseTyped(typed, currency)
		require.NoError(t, err, typed)
		assert.Equal(t, whole*100+cents, got, typed)
	})
}

func TestWhatIsTakenHasJustTheDigitsThatWereTyped(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		for _, typed := range rapid.SliceOfN(rapid.StringMatching(`(Rs)?[1-9., ]{1,8}`), 50, 50).Draw(t, "typed") {
			if got, err := money.ParseTyped(typed, "PKR"); err == nil {
				digits := strings.NewReplacer("Rs", "", ".", "", ",", "", " ", "").Replace(typed)
				assert.Contains(t, []string{digits, digits + "0", digits + "00"}, strconv.FormatInt(got, 10), typed)
				assert.NotRegexp(t, `\d +\d{4}|\d +\d([^\d]|$)`, typed, "a space that groups nothing")
			}
		}
	})
}
