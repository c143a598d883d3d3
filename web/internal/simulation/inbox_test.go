package simulation

import (
	"slices"

	"tillhook/web/internal/simulation/books"
)

// readAttention gives each open item with its count from the API, and its open cases from its own page.
func (s *shop) readAttention() (items []books.Item) {
	s.work("review")
	items, _ = list[books.Item](s, "/attention?")
	for i, item := range items {
		p := s.open(s.staff[0], "/attention/"+item.ID)
		for _, c := range p.Find(casesOfAnItem).EachIter() {
			if c := p.within(c); c.offers("Close this case") || (item.Count == 1 && !c.offers("Open it again") && !c.saysItClosed()) {
				about, _ := s.subjectAt(caseLink(c.Selection).AttrOr("href", "")) // which reads a record that is in no list
				items[i].Cases = append(items[i].Cases, about.id)
			}
		}
	}
	return items
}

func (p page) saysItClosed() bool {
	endings := []string{"Closed by {}", "Its cause had gone {}", "It was withdrawn {}", "By {} it {}", "It had been refunded {}"}
	return slices.ContainsFunc(endings, func(words string) bool {
		return p.labelled("p", words).Length() > 0
	})
}
