package search

import (
	"slices"
	"strings"

	"tillhook/models/text"
)

// Among sets aside what none of the candidates has, where that can only be because no provider reports it: a bank's own number for
// the transfer, or what was bought. Otherwise saying more would lose the payment.
func (c Claim) Among(candidates []Candidate) Claim {
	some := func(has func(Candidate) bool) bool { return slices.ContainsFunc(candidates, has) }
	// "Juma Khan" and "Domingo Silva" name no day.
	names := slices.DeleteFunc(slices.Clone(c.namesakes), func(name string) bool {
		return !some(func(to Candidate) bool {
			return slices.Contains(strings.Fields(to.SearchName), name) &&
				slices.ContainsFunc(c.Words, func(word string) bool { return word != name && to.has(word) == Same })
		})
	})
	if len(names) > 0 {
		c = readClaim(c.typed, c.now, names)
	}
	c.Unused, c.References = slices.Clone(c.Unused), slices.Clone(c.References)
	c.dropStrayNumbers(some)
	c.dropStrayWords(some)
	references := c.References
	c.References = nil
	for _, r := range references {
		if !some(func(to Candidate) bool { has, _ := r.isOf(to); return has }) {
			c.Unused = append(c.Unused, r.Typed)
			continue
		}
		r.isOfPayment = some(func(to Candidate) bool { _, asItsOwn := r.isOf(to); return asItsOwn })
		c.References = append(c.References, r)
	}
	return c
}

// dropStrayNumbers takes a long bare number for a reference, once another has been found as the amount.
func (c *Claim) dropStrayNumbers(some func(func(Candidate) bool) bool) {
	isFound := func(n Number) bool { return some(func(to Candidate) bool { return n.fitsAmount(to) >= Near }) }
	if !slices.ContainsFunc(c.Numbers, isFound) {
		return
	}
	c.Numbers = slices.DeleteFunc(slices.Clone(c.Numbers), func(n Number) bool {
		isStray := n.isBare && len(n.Typed) > EndingLength && !isFound(n) &&
			!some(func(to Candidate) bool { return n.fitsAccount(to) == Same })
		if isStray {
			c.addReference(n.Typed)
		}
		return isStray
	})
}

// dropStrayWords needs something else to go by. It takes a word that is only of payers' banks for a reference.
func (c *Claim) dropStrayWords(some func(func(Candidate) bool) bool) {
	isReferred := slices.ContainsFunc(c.References, func(r Reference) bool {
		return some(func(to Candidate) bool { has, _ := r.isOf(to); return has })
	})
	words, hasMore := c.Words, len(c.Numbers)+len(c.Clocks) > 0 || isReferred
	c.Words = nil
	for _, word := range words {
		isNamed := some(func(to Candidate) bool {
			return (Candidate{Searchable: Searchable{SearchName: to.SearchName}}).has(word) >= Near
		})
		switch {
		case !isNamed && some(func(to Candidate) bool { return slices.Contains(to.OfItsSale, word) }):
			c.addReference(word)
		case !isNamed && some(func(to Candidate) bool { return strings.Contains(to.SearchIDs, " "+payerMark+text.Bare(word)+" ") }):
			c.addReference(word)
		case isNamed || !hasMore || some(func(to Candidate) bool { return to.has(word) == Same }):
			c.Words = append(c.Words, word)
		default:
			c.Unused = append(c.Unused, word)
		}
	}
}
