package intake

import (
	"context"

	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
)

func (s *Store) SaveShop(ctx context.Context, shop people.Shop) error {
	err := s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if err := people.SaveShop(tx, shop); err != nil || shop.TimeZone == dir.Shop.TimeZone {
			return err
		}
		return bank.MatchAllAgain(tx) // their days may have changed
	})
	if err != nil {
		return err
	}
	return s.redate(storage.AsChore(context.WithoutCancel(ctx)))
}

// batchSize keeps each transaction short, and memory small.
const batchSize = 200

// redate keeps the payments that have only a day on that day, after the shop's time zone has changed.
func (s *Store) redate(ctx context.Context) error {
	for after := int64(0); ; {
		var payments []*ledger.Record
		err := s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
			if payments, err = ledger.PaymentsDatedByDay(tx, after, batchSize); err != nil {
				return err
			}
			return s.follow(tx, dir, Work{Records: payments, Mending: true})
		})
		if err != nil || len(payments) == 0 {
			return err
		}
		after = payments[len(payments)-1].ID
	}
}

// VoidEvent computes the event's record again without it, and frees its key for the genuine event.
func (s *Store) VoidEvent(ctx context.Context, id storage.EventID, reason, by string) error {
	reason, err := errs.Required{
		Field: "reason", Limit: errs.MaxReasonLength,
		Missing: "Enter a reason.", TooLong: "Enter a reason of at most {limit} characters; this has {length}.",
	}.Clean(reason)
	if err != nil {
		return err
	}
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		record, err := voidEvent(tx, id, reason, by)
		if err != nil {
			return err
		}
		return s.follow(tx, dir, Work{Records: []*ledger.Record{record}, Voided: true})
	})
}

// ChooseOwner is a person's word on whose a record is or, with no connection, takes that back.
func (s *Store) ChooseOwner(ctx context.Context, id int64, owner storage.ConnectionID) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		record, err := chooseOwner(tx, dir, id, owner)
		if err != nil {
			return err
		}
		return s.follow(tx, dir, Work{Records: []*ledger.Record{record}})
	})
}

// EnterRefund is a person's word for the amount of a partial refund or, with zero, takes that back.
func (s *Store) EnterRefund(ctx context.Context, id int64, part string, amount int64) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		payment, err := enterRefund(tx, dir, id, part, amount)
		if err != nil {
			return err
		}
		return s.follow(tx, dir, Work{Records: []*ledger.Record{payment}})
	})
}

// DeleteConnection removes a connection. Its history stays, and so do its account's confirmations while anything can ask them.
func (s *Store) DeleteConnection(ctx context.Context, id storage.ConnectionID) error {
	return s.connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if err := connections.DeleteConnection(tx, dir, id); err != nil || dir.AnyConnection(id).Account.Shared() {
			return err
		}
		return reconciling.DropConfirmations(tx, id)
	})
}

// SaveAccess stores a draft's address and credentials, and has its held and its unsigned deliveries asked about at once.
func (s *Store) SaveAccess(ctx context.Context, draft *connections.Connection) error {
	var couldAsk bool
	err := s.connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if err := connections.SaveAccess(tx, dir, draft); err != nil {
			return err
		}
		couldAsk = dir.AnyConnection(draft.ID).HasCredentials()
		return reconciling.HurryConfirmations(tx, draft.ID)
	})
	if err != nil || couldAsk || !draft.Provider.Info().MayNotSign {
		return err
	}
	ctx = storage.AsChore(context.WithoutCancel(ctx))
	for reached := storage.DeliveryID(0); ; {
		err := s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
			reached, err = reconciling.AskAboutUnsigned(tx, dir, draft.ID, reached)
			return err
		})
		if err != nil || reached == 0 {
			return err
		}
	}
}

// Adopt takes over a provider's webhook and its secret, and replays what arrived before that was known.
func (s *Store) Adopt(ctx context.Context, id storage.EndpointID, a connections.Adoption) error {
	return s.connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if adopted, err := connections.Adopt(tx, dir, id, a); err != nil || !adopted {
			return err
		}
		early := lists.DeliveryFilter{
			Scope: lists.Scope{Viewer: people.Everything, From: a.Since}, EndpointID: id, Origin: ledger.OriginWebhook, Unverified: true,
		}
		tally, err := lists.TallyDeliveries(tx.DB, early)
		if err != nil || tally.Total == 0 {
			return err
		}
		_, err = reconciling.StartReplayRun(tx, early, tally, string(reconciling.StartedByNewSecret))
		return err
	})
}

// AddOverflows counts deliveries that were not kept, and looks for real payments among those that were unproven.
func (s *Store) AddOverflows(ctx context.Context, overflows []ledger.Overflow) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
		for _, o := range overflows {
			if err = ledger.AddOverflow(tx, o); err == nil && o.Unproven > 0 {
				err = reconciling.ReconcileAfterFlood(tx, dir.AnyEndpoint(o.EndpointID).Connection.Account)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}
