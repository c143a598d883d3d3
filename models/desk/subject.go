package desk

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// SubjectKind is the table that a subject is in.
type SubjectKind string

const (
	OnRecord   SubjectKind = "records"
	OnSale     SubjectKind = "charges"
	OnLink     SubjectKind = "pay_links"
	OnDelivery SubjectKind = "deliveries"
	OnItem     SubjectKind = "attentions"
)

// Subject is something that people work on, with what else is the same customer's.
type Subject struct {
	Kind SubjectKind
	// ID is its public id: for any attempt of a sale, the first one's.
	ID       string
	BranchID storage.BranchID
	// A record is the first of its own Records.
	Records  []*ledger.Record
	Charges  []*sales.Charge
	Delivery *ledger.Delivery

	row int64
}

// Subject finds what a public id names, if the viewer may see it.
func (s *Store) Subject(ctx context.Context, viewer people.Viewer, id string) (*Subject, error) {
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	id = text.FoldID(id)
	for _, kind := range state.Kinds {
		if strings.HasPrefix(id, ledger.RecordPrefixes[kind]) {
			return s.recordSubject(ctx, viewer, dir, kind, id)
		}
	}
	delivery, item := storage.ParseID[storage.DeliveryID](id), storage.ParseID[storage.AttentionID](id)
	switch {
	case strings.HasPrefix(id, "ch_"):
		return s.saleSubject(ctx, viewer, dir, id)
	case strings.HasPrefix(id, "lnk_"):
		return s.linkSubject(ctx, viewer, dir, id)
	case delivery != 0 && viewer.Role.Investigates():
		return s.deliverySubject(ctx, viewer, dir, delivery)
	case item != 0:
		found, err := s.reports.AttentionItem(ctx, viewer, item)
		if err != nil {
			return nil, err
		}
		return &Subject{Kind: OnItem, ID: found.ID.String(), BranchID: found.BranchID, row: int64(item)}, nil
	}
	return nil, errs.NotFound("There is no such payment, sale, link, delivery, payout or item.")
}

func (s *Store) recordSubject(
	ctx context.Context, viewer people.Viewer, dir *connections.Directory, kind state.Kind, id string,
) (*Subject, error) {
	record, err := s.history.Record(ctx, kind, id, viewer)
	if err != nil {
		return nil, err
	}
	// A copy has no branch, so only someone who sees them all comes by one.
	if record, err = s.history.Original(ctx, dir, record); err != nil {
		return nil, err
	}
	subject := &Subject{Kind: OnRecord, ID: record.PublicID(), BranchID: record.Branch(dir), Records: []*ledger.Record{record}, row: record.ID}
	switch kind {
	case state.Refund:
		payments, err := s.history.PaymentsOf(ctx, dir, record)
		if payment := payments[record.ID]; payment != nil {
			subject.Records = append(subject.Records, payment)
		}
		return subject, err
	case state.Payment:
		if record.ChargeID != 0 {
			err = viewer.Keep(s.db.Read(ctx), branches.Stamped).Where("id = ?", record.ChargeID).Find(&subject.Charges).Error
		}
		return subject, cmp.Or(err, s.addRefunds(ctx, dir, subject))
	}
	return subject, nil
}

func (s *Store) addRefunds(ctx context.Context, dir *connections.Directory, subject *Subject) error {
	payments := subject.Records
	refunds, err := ledger.FindRefunds(s.db.Read(ctx), payments)
	for _, refund := range refunds {
		if slices.ContainsFunc(payments, func(p *ledger.Record) bool { return refund.PaymentIdentity(dir) == p.Identity(dir) }) {
			subject.Records = append(subject.Records, refund)
		}
	}
	return err
}

func (s *Store) saleSubject(ctx context.Context, viewer people.Viewer, dir *connections.Directory, id string) (*Subject, error) {
	charge, err := s.sales.Charge(ctx, viewer, id)
	if err != nil {
		return nil, err
	}
	sale, err := s.sales.Sale(ctx, charge, viewer.Role)
	if err != nil {
		return nil, err
	}
	return s.subjectOfSale(ctx, dir, sale)
}

func (s *Store) subjectOfSale(ctx context.Context, dir *connections.Directory, sale sales.Sale) (*Subject, error) {
	subject := &Subject{
		Kind: OnSale, ID: sale.SaleRef(), BranchID: sale.Branch(dir), Records: slices.Clone(sale.AllPayments), Charges: sale.Attempts,
		row: sale.SaleID(),
	}
	return subject, s.addRefunds(ctx, dir, subject)
}

func (s *Store) linkSubject(ctx context.Context, viewer people.Viewer, dir *connections.Directory, id string) (*Subject, error) {
	link, err := s.sales.Link(ctx, viewer, id)
	if err != nil {
		return nil, err
	}
	subject := &Subject{}
	if link.FirstRef != "" {
		if subject, err = s.saleSubject(ctx, viewer, dir, link.FirstRef); err != nil {
			return nil, err
		}
	}
	subject.Kind, subject.ID, subject.BranchID, subject.row = OnLink, link.Ref, link.Branch(dir), link.ID
	return subject, nil
}

func (s *Store) deliverySubject(
	ctx context.Context, viewer people.Viewer, dir *connections.Directory, id storage.DeliveryID,
) (*Subject, error) {
	delivery, err := s.history.Delivery(ctx, viewer, id)
	if err != nil {
		return nil, err
	}
	subject := &Subject{Kind: OnDelivery, ID: id.String(), Delivery: delivery, row: int64(id)}
	subject.BranchID = dir.AnyConnection(delivery.ConnectionID).AccountsBranch()
	record, err := s.history.RecordNamedBy(ctx, viewer, dir, delivery)
	if record != nil {
		subject.Records, subject.BranchID = []*ledger.Record{record}, record.Branch(dir)
	}
	return subject, err
}
