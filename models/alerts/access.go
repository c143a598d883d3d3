package alerts

import (
	"cmp"
	"context"

	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/storage"
)

// Invite makes an invitation, and mails it if mail is set up.
func (s *Store) Invite(ctx context.Context, by people.Viewer, email string, grant people.Grant) (*people.Link, error) {
	return s.mailLink(ctx, Invitation, func(tx *storage.Tx) (*people.Link, error) { return people.Invite(tx, by, email, grant) })
}

// OfferReset is Invite for a reset link.
func (s *Store) OfferReset(ctx context.Context, by people.Viewer, id storage.UserID, clearsTwoStep bool) (*people.Link, error) {
	return s.mailLink(ctx, Reset, func(tx *storage.Tx) (*people.Link, error) { return people.OfferReset(tx, by, id, clearsTwoStep) })
}

// AskForReset mails a link to the address if it is someone's. It answers the same if it is not.
func (s *Store) AskForReset(ctx context.Context, email string) error {
	if server, err := s.MailServer(ctx); err != nil || server == nil {
		return cmp.Or(err, errs.Conflict("", "Mail is not set up here. Ask an admin for a reset link."))
	}
	request, err := s.people.ReadResetRequest(ctx, email)
	if err != nil {
		return err
	}
	_, err = s.mailLink(ctx, Forgotten, request.Grant)
	return err
}

// mailLink takes what makes the link, or makes none.
func (s *Store) mailLink(ctx context.Context, kind Kind, makeLink func(*storage.Tx) (*people.Link, error)) (link *people.Link, err error) {
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		server, err := s.mailServer(tx.DB)
		if err != nil {
			return err
		}
		if link, err = makeLink(tx); err != nil || link == nil || server == nil {
			return err
		}
		link.Mailed = true
		about := About{Role: link.Role, From: tx.By.Name}
		return enqueue(tx, &Notice{Kind: kind, UserID: link.UserID, Address: link.Email, About: about, EndsAt: link.ExpiresAt}, link.Path)
	})
	return link, err
}

// Recover gives the recovery phrase's admin a new password, and tells every admin.
func (s *Store) Recover(ctx context.Context, typedPhrase, password string) (user *people.User, err error) {
	recovery, err := s.people.ProveRecovery(ctx, typedPhrase, password)
	if err != nil {
		return nil, err
	}
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		if user, err = recovery.Reset(tx); err != nil {
			return err
		}
		var admins []*people.User
		server, err := s.mailServer(tx.DB)
		if server != nil {
			err = tx.DB.Where("role = ? AND deactivated_at = 0", people.Admin).Order("id").Find(&admins).Error
		}
		for _, admin := range admins {
			err = cmp.Or(err, enqueue(tx, &Notice{Kind: Recovered, UserID: admin.ID, Address: admin.Email, About: About{From: user.Name}}, ""))
		}
		return err
	})
	return user, err
}
