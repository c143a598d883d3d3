package search

import (
	"slices"
	"strings"
	"time"
)

// Claim is what a customer says about a payment: "I paid 1,500 around three, and my account ends 6702".
type Claim struct {
	Numbers []Number
	// Words are of the payer's name, or whole references.
	Words      []string
	References []Reference
	When
	// Unused are words and numbers that are of no payment's name or reference.
	Unused []string
	// Unread are numbers, days and times that could not be read whole. No part of them is used.
	Unread []string
	// Spoken says that it has words which are only there to make a sentence.
	Spoken bool

	// typed and now are kept to read it again, should one of its namesakes turn out to be the payer's name.
	typed     string
	now       time.Time
	namesakes []string
}

// Number is an amount, an account's last digits, or either.
type Number struct {
	Typed string
	// Amounts are its readings by currency, and Ending is empty if it cannot be one.
	Amounts map[string]int64
	Ending  string

	// iban is the whole or masked one that Ending is of.
	iban string
	// isBare says that it was only digits, with no label. isRough says that it came with "about".
	isBare, isRough, isPlainlyMoney bool
}

// Reference is a number or a code that a payment may have: an order's, a bank's, a phone's, a document's.
// Providers report few of them, so one that no payment has counts against none.
type Reference struct {
	Typed string

	bare string
	keys []string
	// isOfPayment says that some payment has it as an id of its own, and so that it is no other's.
	isOfPayment bool
}

const (
	mostNumbers    = 6
	mostWords      = 20
	mostReferences = 6
)

// Clues counts the things that it says. All the words are one, and so are all the references.
func (c Claim) Clues() int {
	clues := len(c.Numbers) + min(len(c.Words), 1) + min(len(c.References), 1) + min(len(c.Clocks), 1)
	if !c.Day.IsZero() {
		clues++
	}
	return clues
}

// HasAmount reports a number that may be the amount.
func (c Claim) HasAmount() bool {
	return slices.ContainsFunc(c.Numbers, func(n Number) bool { return len(n.Amounts) > 0 })
}

// NamesAnAccountOrTime reports that no search for one thing could be what was meant.
func (c Claim) NamesAnAccountOrTime() bool {
	return len(c.Clocks) > 0 || !c.Day.IsZero() || slices.ContainsFunc(c.Numbers, func(n Number) bool { return len(n.Amounts) == 0 })
}

// ReadClaim takes now in the shop's time zone.
func ReadClaim(typed string, now time.Time) Claim { return readClaim(typed, now, nil) }

// readClaim takes first the phrases that can be only one thing, so that "around 3 thousand" is no time, and "at 3 pm" no amount.
func readClaim(typed string, now time.Time, names []string) Claim {
	c, s := Claim{typed: typed, now: now}, newClaimWords(typed, names)
	for i, w := range s.words {
		if namesakes[w.typed] && !fillers[w.typed] && (s.at(i-1).isPlain() || s.at(i+1).isPlain()) {
			c.namesakes = append(c.namesakes, w.typed)
		}
	}
	days := dayReader{s, &c.When, now}
	c.takeIdentifiers(s)
	s.take(agoPhrase, days.readAgo)
	days.takeDates()
	days.takeNamedDays()
	clockReader{dayReader: days}.takeClocks(true)
	s.take(lengthPhrase, func(f found) outcome {
		if namesakes[s.at(f.to-1).typed] && !s.is(f.from, "N") { // "50 Dias" is an amount and a name
			return notThis
		}
		return notUnderstood
	})
	c.takeAmounts(s, true)
	clockReader{days, c.HasAmount()}.takeClocks(false)
	s.take(partPhrase, days.readPart)
	s.take(nowPhrase, days.readNow)
	c.takeAmounts(s, false)
	c.settleNumbers()
	c.takeWords(s)
	c.Unread = s.unread
	return c
}

// ofTime are the kinds of word that are part of a day or a time wherever they stand.
var ofTime = strings.Fields("ORD MON OCLOCK STRUCK STRIKING PM MINUTE HOUR DAY WEEK MONTH YEAR")

// takeWords sorts what is left into names, references, what could not be read, and what only makes a sentence.
func (c *Claim) takeWords(s *claimWords) {
	var payees []string
	for i, w := range s.words {
		isName := w.isPlain() || (namesakes[w.typed] && !fillers[w.typed])
		switch {
		case w.typed == "":
		case isName && s.belongsToPayee(i):
			payees = append(payees, w.typed)
		case isName && (s.is(i+1, "BANK") && !w.closes || s.at(i-1).typed == "banco") && c.Clues() > 0:
			c.addReference(w.typed)
		case isName || strings.Contains(w.typed, "@") && w.kind() == "":
			if len(c.Words) < mostWords && len(w.typed) > 1 {
				c.Words = append(c.Words, w.typed)
			}
		case fillers[w.typed]:
			c.Spoken = true
		case figure.MatchString(w.tag) || s.isNumeral(i) || s.is(i, ofTime...) || w.typed == "ago":
			s.unread = append(s.unread, w.typed)
		case w.kind() == "":
			c.addReference(w.typed)
		default:
			c.Spoken = true
		}
	}
	if c.Clues() == 0 {
		c.Words = payees[:min(len(payees), mostWords)]
	} else {
		c.Unused = append(c.Unused, payees...)
	}
}

// NamesMoreThanATime reports that it has an amount, an account, a name or a reference.
func (c Claim) NamesMoreThanATime() bool { return len(c.Numbers)+len(c.Words)+len(c.References) > 0 }
