package story

import (
	"cmp"
	"context"

	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views/ui"
)

// These stories go before what the books say, because something outside the books makes acting on them unsafe.

// mayBePaidStory keeps a customer from paying twice while there is word that they have paid.
func mayBePaidStory(ctx context.Context, situation reports.Situation) Story {
	s := New(ui.Warn, ui.Tr(ctx, "Do not pay again: a webhook says that this was paid, but it was not accepted, so nothing has been counted for it."),
		ui.Tr(ctx, "Do not call it paid, and do not ask the customer to pay again."), ui.Tr(ctx, CheckingReply))
	other := situation.Sale.PaidElsewhere
	if other == nil {
		return s.findingOut(ctx, situation.UnbelievedPayment)
	}
	s.Happened = ui.Tr(ctx, "Do not pay again: another connection has a payment for this sale, which its own connection has not heard of yet.")
	return s.leadingTo(!ui.OverWiFi(ctx), ui.Tr(ctx, "See the payment"), ui.RecordPath(other)).
		leadingTo(ui.SeesDeliveries(ctx), ui.Tr(ctx, "Reconcile"), ui.ReconcilePath(situation.Sale.ConnectionID))
}

// OfUnbelievedTransfer does the same for money going out. Its reply suits only a refund.
func OfUnbelievedTransfer(ctx context.Context, u reports.Unbelieved) Story {
	s := New(ui.Warn, ui.Tr(ctx, "A webhook says that money has been sent out for this, but it was not accepted, so nothing has been counted for it."),
		ui.Tr(ctx, "Send nothing more until that is cleared up."), ui.Tr(ctx, checkingRefund))
	return s.findingOut(ctx, u)
}

func (s Story) findingOut(ctx context.Context, u reports.Unbelieved) Story {
	how := ui.Tr(ctx, "The webhook's page says why it was not accepted, and how to find out.")
	switch {
	case !ui.SeesDeliveries(ctx):
		how = ui.Tr(ctx, "Ask a manager to check with the provider.")
	case u.DeniedAt != 0:
		how = ui.Tr(ctx, "The provider did not bear it out at {asked}, but may be behind. Check with them again after {time}.",
			"asked", ui.ClockTime(ctx, u.DeniedAt), "time", ui.ClockTime(ctx, u.SureFrom()))
	}
	s.Todo = Sentences(s.Todo, how)
	return s.leadingTo(ui.SeesDeliveries(ctx), ui.Tr(ctx, "See that delivery"), ui.DeliveryPath(u.Delivery.ID))
}

// leakedStory is of something that anyone with the leaked secret could have made up.
func leakedStory(ctx context.Context, situation reports.Situation, connection storage.ConnectionID, reply string) Story {
	how := ui.Tr(ctx, "Look for it in the provider's dashboard. If they do not have it, an admin should void the event.")
	switch {
	case !ui.SeesDeliveries(ctx):
		how = ui.Tr(ctx, "Ask a manager to check with the provider.")
	case ui.Directory(ctx).AnyConnection(connection).HasCredentials():
		how = ui.Tr(ctx, "Press “Check with provider”, or reconcile its day. If they do not bear it out, an admin should void the event.")
	}
	s := New(ui.Warn, ui.Tr(ctx, "The only proof of how this stands was signed with a secret that has since leaked, so it may be forged."),
		Sentences(ui.Tr(ctx, "Do not act on it yet."), how), reply)
	return s.leadingTo(ui.IsAdmin(ctx), ui.Tr(ctx, "See what it signed"), ui.SecretPath(situation.LeakedProof.ID))
}

// besidesUntold adds that the shop's own software has not heard, which is never "nothing to do".
func (s Story) besidesUntold(ctx context.Context, situation reports.Situation) Story {
	untold := situation.Untold
	if untold == nil {
		s.Todo = cmp.Or(s.Todo, ui.Tr(ctx, s.allClear))
		return s
	}
	if s.Tone == ui.Good || s.Tone == ui.Info {
		s.Tone = ui.Warn
	}
	s.Todo = Sentences(s.Todo, untoldAdvice(ctx, untold, situation.Record))
	return s.leadingTo(ui.IsAdmin(ctx), ui.Tr(ctx, "See the attempts and resend"), ui.DestinationPath(untold.DestinationID))
}

func untoldAdvice(ctx context.Context, untold *forwarding.Forward, about *ledger.Record) string {
	cure := ui.Tr(ctx, "Tillhook keeps trying; an admin can see why it fails.")
	if d, _ := ui.Directory(ctx).Destination(untold.DestinationID); d == nil || !d.Enabled {
		cure = ui.Tr(ctx, "An admin should enable its destination.")
	} else if untold.State == forwarding.ForwardFailed && about != nil && about.Kind == state.Payment && about.PublicID() == untold.Subject {
		cure = ui.Tr(ctx, "Tillhook has given up; support can send it again from the payment's page.")
	} else if untold.State == forwarding.ForwardFailed {
		cure = ui.Tr(ctx, "Tillhook has given up; an admin should resend it.")
	}
	return Sentences(ui.Tr(ctx, "Forwarding is failing: your own software has not been told of this, and may show it otherwise."), cure)
}
