package pieces

import (
	"context"
	"strings"

	"tillhook/models/desk"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/state"
	"tillhook/views/ui"
)

type subjectPage struct {
	name phrase.Wording
	list string
}

var subjectPages = map[desk.SubjectKind]subjectPage{
	desk.OnSale: {"Sale", "charges"}, desk.OnLink: {"Pay link", "links"}, desk.OnDelivery: {"Delivery", "deliveries"},
	desk.OnItem: {"Needs attention", "attention"},
}

func pageOfSubject(kind desk.SubjectKind, id string) subjectPage {
	for _, record := range state.Kinds {
		if kind == desk.OnRecord && strings.HasPrefix(id, ledger.RecordPrefixes[record]) {
			return subjectPage{ui.KindNames[record].One, record.Plural()}
		}
	}
	return subjectPages[kind]
}

func SubjectPath(kind desk.SubjectKind, id string) string {
	return "/" + pageOfSubject(kind, id).list + "/" + id
}

// SubjectLink names the kind of thing that a note is on, and leads to its page.
func SubjectLink(ctx context.Context, kind desk.SubjectKind, id string) ui.Crumb {
	return ui.Crumb{Label: ui.Tr(ctx, pageOfSubject(kind, id).name), Path: SubjectPath(kind, id)}
}
