package money

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"tillhook/models/text"
)

// signs are the ways, besides its code, in which people mark a currency. They are in folded form.
var signs = map[string][]string{
	"PKR": {"rs", "rs.", "rupee", "rupees", "روپے", "روپیہ"},
	"BRL": {"r$", "real", "reais"},
	"USD": {"$", "us$", "dollar", "dollars"},
	"CAD": {"$", "c$", "ca$", "dollar", "dollars"},
	"EUR": {"€", "euro", "euros"},
	"GBP": {"£", "pound", "pounds"},
	"INR": {"₹", "rs", "rs.", "rupee", "rupees"},
}

var (
	typedPattern = regexp.MustCompile(`^(rs\.|[^\d.,]*)([\d.,]+)(?:/-|/=)?([^\d.,]*)$`)
	// Thousands, or the lakhs and crores of South Asia.
	groupedPattern = regexp.MustCompile(`^[1-9]\d{0,2}(_\d{3})+$|^[1-9]\d?(_\d{2})+_\d{3}$`)
	spacedPattern  = regexp.MustCompile(`\d \d{1,2}([^\d]|$)`)
	arabicMarks    = strings.NewReplacer("٫", ".", "٬", ",")
	asGroupMark    = strings.NewReplacer(".", "_", ",", "_")
)

// ParseTyped reads an amount as a person types or pastes it. Its errors are text.Phrases.
func ParseTyped(typed, code string) (int64, error) {
	folded := arabicMarks.Replace(text.Fold(typed))
	parts := typedPattern.FindStringSubmatch(strings.ReplaceAll(folded, " ", ""))
	if parts == nil || spacedPattern.MatchString(folded) {
		return 0, text.Say("Enter an amount in digits, such as 125.50.")
	}
	for _, sign := range []string{parts[1], parts[3]} {
		if strings.ContainsAny(sign, "-−") {
			return 0, text.Say("The amount must be more than zero.")
		}
		if sign != "" && sign != strings.ToLower(code) && !slices.Contains(signs[code], sign) {
			return 0, text.Say("The amount must be in {}, and “{}” is not a sign for that.", code, text.Cut(sign, 20))
		}
	}
	literal, err := plainDecimal(parts[2], code)
	if err != nil {
		return 0, err
	}
	minor, err := ParseMajor(literal, code)
	if errors.Is(err, ErrFraction) {
		return 0, text.Say("That amount has too many decimal places.")
	} else if err != nil {
		return 0, text.Say("That amount is too large.")
	}
	if minor == 0 {
		return 0, text.Say("The amount must be more than zero.")
	}
	return minor, nil
}

// plainDecimal decides which separators group and which one is the decimal mark.
func plainDecimal(number, code string) (string, error) {
	if bare := strings.TrimRight(number, ".,"); len(bare) == len(number)-1 && bare != "" && !strings.ContainsAny(bare, ".,") {
		return bare, nil // a keypad's "500."
	}
	whole, fraction, decimalMark := number, "0", ""
	if last := strings.LastIndexAny(number, ".,"); last >= 0 {
		if following := len(number) - last - 1; following == 1 || following == 2 {
			whole, fraction, decimalMark = number[:last], number[last+1:], number[last:last+1]
		}
	}
	first := strings.IndexAny(whole, ".,")
	if first < 0 {
		return "0" + whole + "." + fraction, nil
	}
	mark, grouped := whole[first:first+1], asGroupMark.Replace(whole)
	marks := strings.Count(grouped, "_")
	if mark == decimalMark || strings.Count(whole, mark) != marks || !groupedPattern.MatchString(grouped) {
		return "", text.Say("The separators in {} are out of place.", text.Cut(number, 30))
	}
	bare := strings.ReplaceAll(whole, mark, "")
	if marks == 1 && decimalMark == "" && mark != groupMark(code) {
		return "", text.Say("{} could mean two things. Write {}, or give two decimal places.", number, bare)
	}
	return bare + "." + fraction, nil
}

func groupMark(code string) string {
	if code == "BRL" {
		return "."
	}
	return ","
}

// Readings gives each meaning that a quoted amount can have, by currency.
func Readings(typed string) map[string]int64 {
	readings := map[string]int64{}
	for code := range signs {
		if minor, err := ParseTyped(typed, code); err == nil {
			readings[code] = minor
		}
	}
	return readings
}
