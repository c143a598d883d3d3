// Package courier puts notices into words, and takes them to the mail server and the chats.
package courier

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"tillhook/models"
	"tillhook/models/alerts"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/views/mail"
)

// Courier sends one thing at a time, and may be used by several goroutines.
type Courier struct {
	db          *storage.DB
	people      *people.Store
	connections *connections.Store
	alerts      *alerts.Store
	reports     *reports.Store
	client      *http.Client
	unreached   func(error) phrase.Phrase
}

// New takes the client that guards forwarding, and what explains its errors without their URLs.
func New(store *models.Store, client *http.Client, unreached func(error) phrase.Phrase) *Courier {
	return &Courier{store.DB, store.People, store.Connections, store.Alerts, store.Reports, client, unreached}
}

const (
	partsInAMail = 20
	partsInAChat = 5
)

// Deliver tries a claimed notice once. An error is the database's, and leaves the notice to be claimed again.
func (c *Courier) Deliver(ctx context.Context, n *alerts.Notice) (alerts.Result, error) {
	if n.State == alerts.HandedOver {
		return alerts.Result{State: alerts.Failed, Answer: cutOff.Say(), MayHaveArrived: true}, nil
	}
	composing, cancel := context.WithTimeout(ctx, alerts.SendTimeout)
	defer cancel()
	letter, err := c.compose(composing, n)
	switch {
	case errors.Is(err, errNothingToSay) || errs.HasCode(err, errs.CodeNotFound):
		return alerts.Result{State: alerts.Dropped}, nil
	case err != nil:
		return alerts.Result{}, err
	case n.ChatID != alerts.MailLane:
		return c.deliverToChat(ctx, n, letter)
	}
	return c.deliverByMail(ctx, n, letter)
}

const cutOff phrase.Wording = "Tillhook was stopped as the message left, so it may have arrived. It is not sent again."

func (c *Courier) deliverToChat(ctx context.Context, n *alerts.Notice, letter mail.Letter) (alerts.Result, error) {
	chat, err := c.alerts.Channel(ctx, n.ChatID)
	if err == nil {
		err = c.alerts.HandOver(ctx, n)
	}
	if errors.Is(err, alerts.ErrClaimLost) {
		return alerts.Result{State: alerts.Dropped}, nil // which is not stored, since it is another's now
	} else if err != nil {
		return alerts.Result{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, alerts.SendTimeout)
	defer cancel()
	return c.post(ctx, chat, letter)
}

func (c *Courier) deliverByMail(ctx context.Context, n *alerts.Notice, letter mail.Letter) (alerts.Result, error) {
	server, err := c.alerts.MailServer(ctx)
	if err != nil || server == nil {
		return ourSettings.result(phrase.Say("Mail is no longer set up.")), err
	}
	result := envelope{
		server: server, to: n.Address, letter: letter, at: c.db.Now(), publicURL: c.db.PublicURL(),
		id:       storage.DerivedRef("", c.db.InstallID(), cmp.Or(n.Once, n.ID.String())),
		handOver: func() error { return c.alerts.HandOver(ctx, n) },
	}.send(ctx)
	if result.State == alerts.Kept {
		result.Answer = phrase.Sentences(result.Answer, phrase.Say("It is sent again once a test mail has got through."))
	}
	return result, nil
}

// Test sends a channel, or a person by mail, something now. The error says why it did not get through.
func (c *Courier) Test(ctx context.Context, channel *alerts.Channel, user *people.User) error {
	var language people.Language
	if channel.Service == alerts.Mail {
		language = user.Language
	}
	ctx, err := c.framed(ctx, language)
	if err := cmp.Or(err, c.db.RefuseOnACopy(ctx)); err != nil {
		return err
	}
	var result alerts.Result
	switch channel.Service {
	case alerts.Mail:
		result = envelope{
			server: channel.Keys.Server, to: user.Email, letter: mail.TestLetter(ctx), at: c.db.Now(), publicURL: c.db.PublicURL(),
			id: storage.NewRef(""), handOver: func() error { return nil },
		}.send(ctx)
	case alerts.Ping:
		result, _ = c.call(ctx, channel, http.MethodGet, nil)
	default:
		result, err = c.post(ctx, channel, mail.TestLetter(ctx))
	}
	if err == nil && result.State != alerts.Sent {
		return errs.New(errs.CodeProvider, "", result.Answer)
	}
	return err
}
