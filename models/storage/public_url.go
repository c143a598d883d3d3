package storage

import (
	"context"
	"time"
)

// WebhookMove is how the providers' webhooks stand since the public URL last changed.
type WebhookMove string

const (
	MoveDone WebhookMove = ""
	MoveDue  WebhookMove = "due"
	// MoveRefused says that the shop was found still running at the old address, so this may be a copy of it.
	MoveRefused WebhookMove = "refused"
)

// ServeAt notes the public URL, which starts the links in what is forwarded. It comes before any other write.
func (s *DB) ServeAt(ctx context.Context, publicURL string, customersCanOpen bool) error {
	s.publicURL, s.customersCanOpen = publicURL, customersCanOpen
	const note = "UPDATE install SET webhook_move = CASE WHEN public_url IN ('', ?) THEN webhook_move ELSE ? END, public_url = ?"
	return s.Write(ctx, func(tx *Tx) error { return tx.DB.Exec(note, publicURL, MoveDue, publicURL).Error })
}

// LastPublicURL is where a server was last started, or empty.
func (s *DB) LastPublicURL(ctx context.Context) (string, error) {
	row, err := ReadInstall(s.Read(ctx))
	if err != nil {
		return "", err
	}
	return row.PublicURL, nil
}

func (s *DB) WebhookMove(ctx context.Context) (move WebhookMove, err error) {
	err = s.Read(ctx).Raw("SELECT webhook_move FROM install").Scan(&move).Error
	return move, err
}

// EndWebhookMove does nothing if another server has since started at another URL.
func (s *DB) EndWebhookMove(ctx context.Context, how WebhookMove) error {
	return s.Write(ctx, func(tx *Tx) error {
		return tx.DB.Exec("UPDATE install SET webhook_move = ? WHERE public_url = ?", how, s.publicURL).Error
	})
}

// OverruleRefusedMove is for a person's pointing a webhook here, which says that this is the shop.
func (s *DB) OverruleRefusedMove(ctx context.Context) error {
	return s.Write(ctx, func(tx *Tx) error {
		return tx.DB.Exec("UPDATE install SET webhook_move = ? WHERE webhook_move = ?", MoveDone, MoveRefused).Error
	})
}

// ClaimRegistering lets one server in a minute register webhooks, since replicas that start together would each make one.
func (s *DB) ClaimRegistering(ctx context.Context) (claimed bool, err error) {
	err = s.Write(ctx, func(tx *Tx) error {
		claim := tx.DB.Exec("UPDATE install SET registering_at = ? WHERE registering_at NOT BETWEEN ? AND ?",
			tx.Now, tx.Now.Add(-time.Minute), tx.Now.Add(time.Minute))
		claimed = claim.RowsAffected > 0
		return claim.Error
	})
	return claimed, err
}
