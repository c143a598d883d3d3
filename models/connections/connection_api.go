package connections

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Client calls the connection's provider. Every client of one account shares one pace.
func (s *Store) Client(c *Connection) (providers.Client, error) { return s.ClientFor(c, c.MerchantID) }

// AccountClient is Client for lists that are to have the records of every member of the connection's account.
func (s *Store) AccountClient(c *Connection) (providers.Client, error) {
	if c.Account.Shared() {
		return s.ClientFor(c, "")
	}
	return s.Client(c)
}

// ClientFor is Client for any of the account's merchants or, given none, for them all.
func (s *Store) ClientFor(c *Connection, merchant string) (providers.Client, error) {
	if !c.HasCredentials() {
		return nil, errs.Refusal(
			phrase.Say("“{name}” has no API credentials, so Tillhook cannot ask {provider}. An admin can add them.", "name", c.Name,
				"provider", c.Provider.Info().Title))
	}
	s.pacesMu.Lock()
	defer s.pacesMu.Unlock()
	pace := s.paces[c.AccountKey]
	if pace == nil {
		pace = providers.NewPace(s.db.Clock(), c.Provider.Info().CallRate())
		if c.ID != 0 { // one that is not saved yet is nobody's
			s.paces[c.AccountKey] = pace
		}
	}
	verdict := func(ctx context.Context, refusal phrase.Phrase) { _ = s.NoteRefusal(ctx, c, refusal) } // the next call tells it again
	account := providers.Account{Live: c.Mode == Live, MerchantID: merchant}
	return c.Provider.Client(providers.Access{
		BaseURL: c.APIURL(), Keys: c.credentials, Account: account, Pace: pace, Verdict: verdict, Transport: s.db.Transport(),
		Asking: func() func(time.Time) { return s.Time.Asking(c.APIURL()) },
	}), nil
}

// NoteRefusal records that the provider refuses the credentials that were used or, given no words, takes them again.
// It says nothing of the saved ones if those were others.
func (s *Store) NoteRefusal(ctx context.Context, used *Connection, refusal phrase.Phrase) error {
	isNews := func(dir *Directory) bool {
		saved := dir.AnyConnection(used.ID)
		return saved != nil && (saved.Refusal.IsZero()) != refusal.IsZero() &&
			saved.BaseURL == used.BaseURL && maps.Equal(saved.credentials, used.credentials)
	}
	if dir, err := s.RecentDirectory(ctx); err != nil || !isNews(dir) {
		return err
	}
	return s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		if !isNews(dir) {
			return nil
		}
		return tx.DB.Exec("UPDATE connections SET refusal_english = ?, refusal_phrase = ?, refused_at = ? WHERE account_key = ?",
			refusal.Error(), refusal.Stored().Encoded, tx.Now, dir.AnyConnection(used.ID).AccountKey).Error
	})
}

// ManagesWebhooks reports whether endpoints can be registered at the provider, given credentials.
func (c *Connection) ManagesWebhooks() bool {
	_, manages := c.Provider.Client(providers.Access{}).(providers.WebhookManager)
	return manages
}

// WebhookManager is Client for the webhooks that the provider keeps.
func (s *Store) WebhookManager(c *Connection) (providers.WebhookManager, error) {
	if !c.ManagesWebhooks() {
		return nil, errs.InField("register", phrase.Say("{} keeps no webhooks: it takes a URL with each payment.", c.Provider.Info().Title))
	}
	client, err := s.Client(c)
	manager, _ := client.(providers.WebhookManager)
	return manager, err
}

// CanRead reports whether the provider's API gives records of the kind singly.
func (c *Connection) CanRead(kind state.Kind) bool {
	return slices.Contains(c.Provider.Info().Readable, kind)
}

// PublicCredential is the value of a credential that is not secret, to tell accounts apart by.
func (c *Connection) PublicCredential(field providers.CredentialField) string {
	if field.Secret {
		return ""
	}
	return c.credentials[field.Name]
}

// Access is a connection's API address and credentials, as given.
type Access struct {
	BaseURL     string
	Credentials map[string]string
}

// Access returns what is saved, to be changed and given to WithAccess.
func (c *Connection) Access() Access {
	credentials := map[string]string{}
	maps.Copy(credentials, c.credentials)
	if c.MerchantID != "" {
		credentials[providers.MerchantField] = c.MerchantID
	}
	return Access{c.BaseURL, credentials}
}

// WithAccess returns an unsaved copy of the connection, which can be tried before SaveAccess.
func (c *Connection) WithAccess(access Access) (*Connection, error) {
	draft := *c
	draft.Refusal = phrase.Stored{}
	var err error
	if draft.BaseURL, err = cleanBaseURL(access.BaseURL); err != nil {
		return nil, err
	}
	return &draft, draft.setCredentials(access.Credentials)
}

// Offer finds how the connection's provider takes a kind of charge.
func (c *Connection) Offer(kind string) (providers.Offer, error) {
	offers := c.Provider.Info().Offers
	chosen, err := errs.OneOf("kind", kind, c.ways())
	if err != nil {
		return providers.Offer{}, err
	}
	return offers[slices.IndexFunc(offers, func(o providers.Offer) bool { return o.Kind == chosen })], nil
}

// TillOffers are the ways to pay that an admin has left on its till.
func (c *Connection) TillOffers() []providers.Offer {
	return slices.DeleteFunc(slices.Clone(c.Provider.Info().Offers),
		func(o providers.Offer) bool { return slices.Contains(c.HiddenWays, o.Kind) })
}

func (c *Connection) ways() []providers.ChargeKind {
	return collect.Map(c.Provider.Info().Offers, func(o providers.Offer) providers.ChargeKind { return o.Kind })
}

func joinWays(ways []providers.ChargeKind) string {
	return strings.Join(collect.Map(ways, func(way providers.ChargeKind) string { return string(way) }), " ")
}

// Charges reports whether the connection can take charges.
func (c *Connection) Charges() bool {
	return c.Reconciles() && (c.MerchantID != "" || !c.Provider.Info().HasMerchants())
}

// ChargingConnection finds a connection that can take charges, or says what it lacks.
func (d *Directory) ChargingConnection(id storage.ConnectionID) (*Connection, error) {
	connection, err := d.Connection(id)
	if err != nil {
		return nil, errs.InField("connection_id", err)
	}
	if !connection.Charges() {
		return nil, errs.Conflict("connection_id",
			"To take charges, a connection must be enabled and have API credentials and, at an aggregator, a merchant.")
	}
	return connection, nil
}

// Reconciles reports whether the connection is compared with its provider by itself.
func (c *Connection) Reconciles() bool { return c.Enabled && c.HasCredentials() && !c.Deleted() }

// Unfinished lists the states from which a record of the connection can still succeed.
func (c *Connection) Unfinished() []state.State {
	states := []state.State{state.Pending, state.Awaiting, state.Authorized}
	if c.Provider.Info().PayableAfterFailure {
		states = append(states, state.Expired, state.Failed)
	}
	return states
}

// Refunds reports whether the provider's API can refund.
func (c *Connection) Refunds() bool {
	_, refunds := c.Provider.Client(providers.Access{}).(providers.Refunder)
	return refunds
}
