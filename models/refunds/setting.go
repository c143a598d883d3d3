package refunds

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/sales"
)

// Setting is what surrounds a payment: its sale, which is empty if it has none, and the refunds of it all.
type Setting struct {
	Sale      sales.Sale
	Refunding Refunding
	Surplus   SurplusRefund
	// Handovers has those that were undone too.
	Handovers []*ledger.Handover
	// LinkEnded says that the sale's pay link makes no more codes.
	LinkEnded bool
	// CodeRetired says that the sale's current attempt is on a static code that can no longer be paid.
	CodeRetired bool
}

// SettingOf reads a payment's, as the role may see it.
func (s *Store) SettingOf(ctx context.Context, dir *connections.Directory, payment *ledger.Record, role people.Role) (Setting, error) {
	return s.settingOf(ctx, dir, payment.Identity(dir), payment.ChargeID, role)
}

// SettingOfRefund is that of the payment that it returns, which may not have been seen.
func (s *Store) SettingOfRefund(ctx context.Context, dir *connections.Directory, refund *ledger.Record, role people.Role) (Setting, error) {
	if refund.PaymentRef == "" {
		return Setting{}, nil
	}
	payment := refund.PaymentIdentity(dir)
	found, err := ledger.FindRecords(s.db.Read(ctx), dir, []ledger.Identity{payment})
	if err != nil {
		return Setting{}, err
	}
	return s.settingOf(ctx, dir, payment, cmp.Or(found[payment], &ledger.Record{}).ChargeID, role)
}

func (s *Store) settingOf(
	ctx context.Context, dir *connections.Directory, payment ledger.Identity, chargeID int64, role people.Role,
) (none Setting, err error) {
	var sale sales.Sale
	charge, err := s.sales.ChargeNumbered(ctx, chargeID)
	if err == nil && charge != nil {
		sale, err = s.sales.Sale(ctx, charge, role)
	}
	if err != nil {
		return none, err
	}
	return s.SettingOfSale(ctx, dir, sale, payment)
}

// SettingOfSale adds the refunds of a sale's payments, and of any others that are named.
func (s *Store) SettingOfSale(
	ctx context.Context, dir *connections.Directory, sale sales.Sale, others ...ledger.Identity,
) (setting Setting, err error) {
	for _, payment := range sale.AllPayments {
		if !slices.ContainsFunc(others, func(key ledger.Identity) bool { return key.Ref == payment.ProviderRef }) {
			others = append(others, payment.Identity(dir))
		}
	}
	setting.Sale = sale
	if setting.Refunding, err = refundingOf(s.db.Read(ctx), dir, others); err != nil {
		return setting, err
	}
	setting.Handovers, err = handoversOf(s.db.Read(ctx), dir, cmp.Or(sale.Charge, &sales.Charge{}).SaleID(), others)
	if err != nil || sale.Charge == nil {
		return setting, err
	}
	if current := sale.Current(); current.Kind == providers.ChargeStaticQR {
		code, err := s.sales.StaticCodeOf(ctx, current)
		if err != nil && !errs.HasCode(err, errs.CodeNotFound) {
			return setting, err
		}
		setting.CodeRetired = err == nil && code.RetiredAt != 0
	}
	if sale.LinkRef != "" {
		link, err := s.sales.Link(ctx, people.Everything, sale.LinkRef)
		if err != nil {
			return setting, err
		}
		setting.LinkEnded = link.State != sales.LinkOpen
	}
	for i := range setting.Refunding.Failures {
		setting.weighInSale(&setting.Refunding.Failures[i])
	}
	setting.Surplus, err = s.surplusRefund(ctx, sale)
	return setting, err
}

// weighInSale holds back a refund that would be made again, if the sale has moved on since.
func (s Setting) weighInSale(f *ledger.Failure) {
	if f.Next != ledger.SendAgain && f.Next != ledger.AskAPerson {
		return
	}
	paidSince := slices.ContainsFunc(s.Sale.AllPayments, func(p *ledger.Record) bool {
		return p.State.Succeeded() && p.ProviderRef != f.PaymentRef && f.Transfer.BegunBefore(p.ByProvidersClock(), p.ID)
	}) || slices.ContainsFunc(s.Handovers, func(h *ledger.Handover) bool {
		return !h.WentBack() && h.UndoneAt == 0 && h.ID > f.ID
	})
	switch {
	case s.Sale.CaseClosed() && !s.Sale.Overall.Short():
		f.Next = ledger.DealtWith
	case paidSince && (f.Amount == nil || *f.Amount > s.Sale.Overall.Surplus()):
		f.Next, f.PaidSince = ledger.AskAPerson, true
	}
}

// DealtWith is CaseClosed, and true too if they closed the case of a refund that failed, which may be about the same debt.
func (s Setting) DealtWith() bool {
	return s.Sale.CaseClosed() || slices.ContainsFunc(s.Refunding.Failures, func(f ledger.Failure) bool { return f.Next == ledger.DealtWith })
}

// Debt is how much of a payment is known to be due back, and the reason to give the provider.
type Debt struct {
	Amount int64
	Reason string
}

// Owed is a refund of the payment that failed with nothing in its place, or else what its sale was paid too much.
func (s Setting) Owed(payment *ledger.Record) Debt {
	for _, f := range s.Refunding.Failures {
		if f.Next == ledger.SendAgain && f.Amount != nil && f.PaymentRef == payment.ProviderRef {
			return Debt{*f.Amount, f.Details.Reason}
		}
	}
	if s.DealtWith() || s.Refunding.OpenFailure() != nil {
		return Debt{}
	}
	return Debt{s.Surplus.Amount, "DuplicatePayment"}
}

// OwedAgain is for a person who has chosen to make a failed refund again. compared is how many of the Returns they were asked about,
// or zero if they were not asked. overtaken says that something has since been done about it.
func (s Setting) OwedAgain(refundRef string, compared int) (debt Debt, overtaken bool) {
	for _, f := range s.Refunding.Failures {
		switch answered := f.Next == ledger.AskAPerson && compared == len(s.Refunding.Returns); {
		case f.ProviderRef != refundRef:
		case f.Next == ledger.SendAgain || answered:
			return Debt{*cmp.Or(f.Amount, new(int64)), f.Details.Reason}, false
		default:
			return debt, true
		}
	}
	return debt, false
}
