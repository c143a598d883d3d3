package books

func (b *Books) totalsOf(m *Merchant) (sum Figures) {
	days := Totals{}
	for _, r := range b.Records {
		if r.Merchant == m && r.Kind == "payment" && !r.Foreign {
			b.count(days, r, "")
		}
	}
	for _, f := range days {
		sum = sum.plus(f)
	}
	return sum
}

// compareMerchants checks each merchant's totals against its own books.
func (b *Books) compareMerchants(s Statement) []Breach {
	for _, m := range b.OwnMerchants() {
		if totals := b.totalsOf(m); s.Merchants[m.ConnectionID] != totals {
			return breach(13, "the totals of %s should be %+v, and are %+v", m.Name, totals, s.Merchants[m.ConnectionID])
		}
	}
	return nil
}
