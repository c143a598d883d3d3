package courier

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"tillhook/models/alerts"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/views/mail"
	"tillhook/views/ui"
)

var errNothingToSay = errors.New("what the notice was to tell no longer holds")

// framed prepares a context for the views, as a request's would be. Without a language it has the shop's.
func (c *Courier) framed(ctx context.Context, language people.Language) (context.Context, error) {
	dir, err := c.connections.Directory(ctx)
	if err != nil {
		return ctx, err
	}
	return ui.WithFrame(ctx, ui.Frame{
		PublicURL: c.db.PublicURL(), Now: c.db.Now().In(dir.Zone), Directory: dir, Language: cmp.Or(language, dir.Shop.Language),
		CustomersCanOpen: c.db.CustomersCanOpen(), Role: people.Support,
	}), nil
}

// compose tells how things stand now, which may be long after the notice was queued.
func (c *Courier) compose(ctx context.Context, n *alerts.Notice) (letter mail.Letter, err error) {
	if n.ForCustomer() {
		return c.composeForCustomer(ctx, n)
	}
	language, viewer, err := c.readerOf(ctx, n)
	if err != nil {
		return letter, err
	}
	if ctx, err = c.framed(ctx, language); err != nil {
		return letter, err
	}
	switch n.Kind {
	case alerts.Alert, alerts.Reminder:
		return c.composeAlert(ctx, viewer, n)
	case alerts.DayClose:
		return c.composeDayClose(ctx, viewer, n)
	case alerts.Recovered:
		return mail.RecoveredLetter(ctx, n), nil
	}
	path, err := c.alerts.SecretPath(n)
	if err != nil {
		return letter, err
	}
	_, err = c.people.Link(ctx, strings.TrimPrefix(path, people.WelcomePath)) // it may have been used or withdrawn
	return mail.AccessLetter(ctx, n, path), err
}

// readerOf has no language for a chat, or someone who has yet to join. It fails for a person who is no longer to be told.
func (c *Courier) readerOf(ctx context.Context, n *alerts.Notice) (language people.Language, viewer people.Viewer, err error) {
	if n.UserID == 0 {
		return "", people.Everything, nil
	}
	user, err := c.people.User(ctx, n.UserID)
	if err != nil {
		return "", viewer, err
	}
	aboutTheBooks := n.Kind == alerts.Alert || n.Kind == alerts.Reminder || n.Kind == alerts.DayClose
	if (aboutTheBooks && !user.SeesTheBooks()) || (n.Kind == alerts.Alert && user.WantsAlerts() == people.NoAlerts) {
		return "", viewer, errNothingToSay
	}
	return user.Language, user.Viewer(), nil
}

// composeForCustomer writes in the charge's language. An invoice that was made elsewhere has none.
func (c *Courier) composeForCustomer(ctx context.Context, n *alerts.Notice) (letter mail.Letter, err error) {
	invoice, err := c.alerts.InvoiceOf(ctx, n)
	if invoice == nil {
		return letter, cmp.Or(err, errNothingToSay)
	}
	if n.Kind == alerts.FailedAttempt { // which tells them to try again
		situation, err := c.reports.SituationOf(ctx, invoice.Record, people.Support)
		if err != nil || situation.MayBePaid() || situation.LeakedProof != nil {
			return letter, cmp.Or(err, errNothingToSay)
		}
	}
	if ctx, err = c.framed(ctx, invoice.Charge.Language); err != nil {
		return letter, err
	}
	return mail.CustomerLetter(ctx, n.Kind, invoice), nil
}

func (c *Courier) composeAlert(ctx context.Context, viewer people.Viewer, n *alerts.Notice) (mail.Letter, error) {
	var ids []storage.AttentionID
	for _, mention := range n.About.Open {
		ids = append(ids, mention.Item)
	}
	open, err := c.reports.StakesOf(ctx, viewer, ids)
	over, overErr := c.reports.StakesOf(ctx, viewer, n.About.Over)
	open = slices.DeleteFunc(open, func(s reports.Stake) bool { return s.ClosedAt != 0 })
	if err := cmp.Or(err, overErr, c.reports.Advise(ctx, open)); err != nil {
		return mail.Letter{}, err
	}
	alert := mail.Alert{Open: open, Over: over, Most: partsInAChat}
	if n.ChatID == alerts.MailLane {
		alert.Most = partsInAMail
		if alert.OwnReferences, err = c.alerts.OwnReferences(ctx, alert.References()); err != nil {
			return mail.Letter{}, err
		}
	}
	if err := c.leaveOutRepeats(ctx, n, &alert); err != nil || len(alert.Open)+len(alert.Over) == 0 {
		return mail.Letter{}, cmp.Or(err, errNothingToSay)
	}
	return alert.Letter(ctx), nil
}

// leaveOutRepeats drops each item whose words the reader has just had: an earlier alert that left late may have told its news.
func (c *Courier) leaveOutRepeats(ctx context.Context, n *alerts.Notice, alert *mail.Alert) error {
	told, err := c.alerts.LastSaid(ctx, n)
	n.About.Said = alerts.Said{}
	alert.Open = slices.DeleteFunc(alert.Open, func(item reports.Stake) bool {
		n.About.Said[int64(item.ID)] = alert.Digest(ctx, item)
		return n.About.Said[int64(item.ID)] == told[int64(item.ID)]
	})
	return err
}

func (c *Courier) composeDayClose(ctx context.Context, viewer people.Viewer, n *alerts.Notice) (letter mail.Letter, err error) {
	dir, err := c.connections.RecentDirectory(ctx)
	if err != nil {
		return letter, err
	}
	span, err := reports.ParseSpan(viewer, url.Values{"day": {n.About.Day}, "mode": {string(n.About.Mode)}}, dir, c.db.Now().In(dir.Zone))
	if err != nil {
		return letter, err
	}
	report, err := c.reports.DayClose(ctx, span)
	open, countErr := c.reports.AttentionCount(ctx, viewer)
	return mail.DayCloseLetter(ctx, report, open), cmp.Or(err, countErr)
}
