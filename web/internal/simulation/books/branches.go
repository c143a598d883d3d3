package books

import "slices"

// Branch is a place where the shop trades. Nil stands for none.
type Branch struct{ Name, ID string }

func (b *Branch) String() string {
	if b == nil {
		return "no branch"
	}
	return b.Name
}

// branchOf is where a payment was taken. On a shared connection only its charge or its static code can say.
// A restore may have lost the charge, and only Safefy's payments name a charge whose answer was lost.
func (b *Books) branchOf(p *Record) *Branch {
	if p.Merchant != nil && p.Merchant.Branch != nil {
		return p.Merchant.Branch
	}
	if answered, exists := b.Memory.Sales[p.Sale]; answered || (exists && (p.Provider == "safefy" || p.placedByItsCode)) {
		return p.Sale.Branch
	}
	return p.PosterAt
}

// compareBranch names the record at fault, which totals cannot.
func (b *Books) compareBranch(r *Record, reported Reported) []Breach {
	var want, shown *Branch
	switch r.Kind {
	case "payment":
		// The answer that gives a code's id may have come, and only the code itself been lost. Either branch is then true to what is known.
		r.placedByItsCode = r.Sale != nil && reported.ChargeID == r.Sale.ID
		want = b.branchOf(r)
	case "refund":
		want = b.branchOf(r.Payment)
	default:
		return nil
	}
	if i := slices.IndexFunc(b.Branches, func(branch *Branch) bool { return branch.ID == reported.BranchID }); i >= 0 {
		shown = b.Branches[i]
	}
	if shown != want {
		return breach(13, "%s belongs in %s, and is shown in %s", r.Name, want, shown)
	}
	return nil
}

// compareBranches checks the daily totals of each branch, and of what has none, against their own books.
func (b *Books) compareBranches(s Statement, paidOn map[*Record]string) (breaches []Breach) {
	together := Totals{}
	for _, branch := range slices.Concat(b.Branches, []*Branch{nil}) {
		own := Totals{}
		for p, day := range paidOn {
			if b.branchOf(p) == branch {
				b.count(own, p, day)
			}
		}
		breaches = append(breaches, compareTotals(13, "the filter for "+branch.String(), s.Filtered[branch], own)...)
		if branch != nil {
			breaches = append(breaches, compareTotals(13, "the token of "+branch.Name, s.Limited[branch], own)...)
		}
		for day, f := range s.Filtered[branch] {
			together[day] = together[day].plus(f)
		}
	}
	return append(breaches, compareTotals(13, "all branches and the rest together", together, s.API)...)
}
