package statement

import (
	"cmp"
	"html"
	"iter"
	"slices"
	"strconv"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/text"
)

// tags yields each tag's name and the text after it. That reads OFX 1, whose tags need not be closed, and OFX 2 alike.
func tags(content string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for at := nextTag(content); at < len(content); at = nextTag(content) {
			name, rest, _ := strings.Cut(content[at+1:], ">")
			var value string
			if inner, isData := strings.CutPrefix(strings.TrimLeft(rest, " \r\n\t"), "<![CDATA["); isData {
				value, content, _ = strings.Cut(inner, "]]>")
			} else {
				end := nextTag(rest)
				value, content = html.UnescapeString(rest[:end]), rest[end:]
			}
			if !yield(strings.ToUpper(name), strings.TrimSpace(value)) {
				return
			}
		}
	}
}

// nextTag passes over a "<" that is only text. It is the length if there is none.
func nextTag(s string) int {
	const longestName = 32
	for at := 0; ; at++ {
		next := strings.IndexByte(s[at:], '<')
		if next < 0 {
			return len(s)
		}
		at += next
		name, _, closes := strings.Cut(s[at+1:min(len(s), at+longestName)], ">")
		if closes && name != "" && strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789./_") == "" {
			return at
		}
	}
}

// ofxDate is as it is written, whatever zone follows. It is zero if it is none.
func ofxDate(written string) calendar.Date {
	d, ok := readDate(written[:min(len(written), len("20060102"))])
	if !ok || d.year == 0 {
		d, _ = readDate(written[:min(len(written), len("02/01/2006"))])
	}
	return d.on(false, 0)
}

// transaction is a STMTTRN's members.
type transaction struct{ kind, posted, amount, name, memo, reference string }

var ofxDebits = []string{"DEBIT", "FEE", "SRVCHG", "CHECK", "PAYMENT", "CASH", "DIRECTDEBIT", "REPEATPMT", "ATM", "POS"}

func readOFX(content string, options Options) (*Statement, error) {
	s := &Statement{Format: "OFX", Layout: "OFX"}
	var all []transaction
	var account string
	open, isWhole, isStatement := false, false, false
	for name, value := range tags(content) {
		switch name {
		case "STMTTRN":
			if all, open = append(all, transaction{}), true; len(all) > MaxLines+MaxLines/10 {
				return nil, errTooManyLines
			}
		case "/STMTTRN":
			open = false
		case "/BANKTRANLIST", "/OFX":
			open, isWhole = false, true
		case "STMTRS", "CCSTMTRS", "BANKTRANLIST":
			isStatement, isWhole = true, false
		case "CURDEF":
			if code := strings.ToUpper(value); code != options.Currency &&
				money.IsCode(code) && code != "BRC" { // some Brazilian banks still write that
				return nil, otherCurrency(code, options.Currency)
			}
		case "DTSTART", "DTEND":
			s.cover(ofxDate(value))
		case "ACCTID":
			if !open && cmp.Or(account, value) != value {
				return nil, refusal("This file has more than one account. Download each account's statement by itself.")
			} else if !open {
				account = value
			}
		default:
			if open {
				all[len(all)-1].set(name, value)
			}
		}
	}
	switch {
	case !isStatement && len(all) == 0:
		return nil, askForAnother("This OFX file has no statement in it.")
	case !isWhole:
		return nil, refusal("This OFX file has been cut short. Download it again.")
	}
	return s, s.addTransactions(all)
}

func (t *transaction) set(name, value string) {
	switch name {
	case "TRNTYPE":
		t.kind = strings.ToUpper(value)
	case "DTPOSTED":
		t.posted = value
	case "TRNAMT":
		t.amount = value
	case "NAME":
		t.name = value
	case "MEMO":
		t.memo = value
	case "FITID", "REFNUM", "CHECKNUM":
		if !strings.Contains(t.reference, value) {
			t.reference = tidy(t.reference + " " + value)
		}
	}
}

func (s *Statement) addTransactions(all []transaction) error {
	// The amount has the sign, by the standard. Where no amount has one, the bank has left it to the type.
	isSigned := slices.ContainsFunc(all, func(t transaction) bool { return strings.Contains(t.amount, "-") })
	for i, t := range all {
		line := Line{Date: ofxDate(t.posted), Text: tidy(t.name + " " + t.memo), Reference: t.reference}
		if strings.HasPrefix(t.memo, t.name) {
			line.Text = tidy(t.memo)
		}
		f, ok := readFigure(cell{text: t.amount})
		if ok {
			line.Amount, ok = f.minor('.')
		}
		if (!isSigned || t.kind == "DEBIT") && f.sign == 0 && slices.Contains(ofxDebits, t.kind) {
			f.sign = -1
		}
		fault := func(what text.Wording, written string) error {
			return errs.Faulty("file", text.Sentences(what.Say(strconv.Itoa(i+1), text.Cut(text.Line(written), 40)),
				text.Say("Download the statement again, as CSV if it stays so.")))
		}
		switch isASummary, _ := isSummary(line.Text); {
		case isASummary:
			s.skip(i+1, "A balance or a total", line.Text+" | "+t.amount)
		case !ok:
			return fault("Entry {entry} has “{written}” where its amount should be.", t.amount)
		case line.Amount == 0:
			s.skip(i+1, "An amount of zero", line.Text)
		case line.Date == 0:
			return fault("Entry {entry} has “{written}” where its date should be.", t.posted)
		case len(s.Lines) == MaxLines:
			return errTooManyLines
		default:
			line.Amount *= cmp.Or(f.sign, 1)
			s.Lines = append(s.Lines, line)
		}
	}
	return nil
}
