// Package desk is what a team needs to work on one payment together: its notes, what the shop's software was told, and the evidence
// for its provider.
package desk

import (
	"context"

	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/history"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

type Store struct {
	db          *storage.DB
	connections *connections.Store
	history     *history.Store
	sales       *sales.Store
	lists       *lists.Store
	forwarding  *forwarding.Store
	reports     *reports.Store
}

func NewStore(
	db *storage.DB, c *connections.Store, h *history.Store, s *sales.Store, l *lists.Store, f *forwarding.Store, r *reports.Store,
) *Store {
	return &Store{db, c, h, s, l, f, r}
}

// File is all that the desk has on a subject. Its zero value is a cashier's.
type File struct {
	*Subject
	Notes Notes
	// These are for those who investigate. Told is only for a payment.
	Evidence *Evidence
	Told     []forwarding.Told
}

// FileOn reads as much of it as the viewer may see.
func (s *Store) FileOn(ctx context.Context, viewer people.Viewer, subjectID string) (File, error) {
	return s.file(ctx, viewer, func() (*Subject, error) { return s.Subject(ctx, viewer, subjectID) })
}

// FileOnSale is FileOn for a sale that has already been read for this viewer.
func (s *Store) FileOnSale(ctx context.Context, viewer people.Viewer, dir *connections.Directory, sale sales.Sale) (File, error) {
	return s.file(ctx, viewer, func() (*Subject, error) { return s.subjectOfSale(ctx, dir, sale) })
}

func (s *Store) file(ctx context.Context, viewer people.Viewer, subject func() (*Subject, error)) (file File, err error) {
	if !viewer.Role.ReadsTheBooks() {
		return file, nil
	}
	if file.Subject, err = subject(); err != nil {
		return file, err
	}
	if file.Notes, err = s.notesAround(ctx, viewer, file.Subject); err != nil || !viewer.Role.Investigates() {
		return file, err
	}
	if file.Evidence, err = s.Evidence(ctx, viewer, file.Subject); err != nil {
		return file, err
	}
	file.Told, err = s.ToldOf(ctx, file.Subject)
	return file, err
}

// ToldOf is what each destination that is to hear of a payment has been sent about it, its charge and its link.
func (s *Store) ToldOf(ctx context.Context, subject *Subject) ([]forwarding.Told, error) {
	if subject.Kind != OnRecord || subject.Records[0].Kind != state.Payment {
		return nil, nil
	}
	payment := subject.Records[0]
	dir, err := s.connections.DirectoryKnowing(ctx, []storage.ConnectionID{payment.ConnectionID})
	if err != nil {
		return nil, err
	}
	subjects := collect.Map(subject.Records, (*ledger.Record).PublicID)
	for _, c := range subject.Charges {
		subjects = append(subjects, c.Ref, c.LinkRef)
	}
	return s.forwarding.ToldOf(ctx, dir.DestinationsOf(dir.AnyConnection(payment.ConnectionID).Mode, subject.BranchID), subjects)
}
