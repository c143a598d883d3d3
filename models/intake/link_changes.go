package intake

import (
	"cmp"
	"context"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// OpenLink makes a pay link, or finds the one that the same idempotency key made.
func (s *Store) OpenLink(ctx context.Context, input sales.NewLink) (link *sales.PayLink, err error) {
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
		var messages []sales.LinkMessage
		if link, messages, err = sales.OpenLink(tx, dir, input); err != nil {
			return err
		}
		tx.Concerns(link.Branch(dir))
		return forwarding.QueueLinkMessages(tx, dir, s.db.PublicURL(), messages)
	})
	return link, err
}

// settleLink stores and forwards the link's state, and ends its code if it is no longer open.
func (s *Store) settleLink(tx *storage.Tx, dir *connections.Directory, link *sales.PayLink) error {
	if link.FirstID != 0 {
		return s.follow(tx, dir, Work{ChargeIDs: []int64{link.FirstID}})
	}
	settled, err := sales.SettleUnusedLink(tx, link)
	return cmp.Or(err, forwarding.QueueLinkMessages(tx, dir, s.db.PublicURL(), settled.LinkMessages))
}

// CancelLink ends a link that is not paid. Money that still comes on one of its codes will count, marked late.
func (s *Store) CancelLink(ctx context.Context, ref string) (link *sales.PayLink, err error) {
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if link, err = sales.LinkIn(tx, ref); err != nil {
			return err
		}
		if err := sales.CancelLink(tx, link); err != nil {
			return err
		}
		if err := s.settleLink(tx, dir, link); err != nil {
			return err
		}
		link, err = sales.LinkIn(tx, ref)
		return err
	})
	return link, err
}

// ExpireLinks stores the expiry that readers already see, so that it is forwarded and ends their codes.
func (s *Store) ExpireLinks(ctx context.Context) error {
	refs, err := sales.OverdueLinks(s.db.Read(ctx), calendar.At(s.db.Now()))
	if err != nil || len(refs) == 0 {
		return err
	}
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		for _, ref := range refs {
			link, err := sales.LinkIn(tx, ref)
			if err != nil {
				return err
			}
			if err := s.settleLink(tx, dir, link); err != nil {
				return err
			}
		}
		return nil
	})
}
