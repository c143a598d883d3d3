package connections

import (
	"context"
	"errors"
	"maps"
	"slices"

	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Client calls the connection's provider. Every client of one connection shares one pace.
func (s *Store) Client(c *Connection) (providers.Client, error) {
	if !c.HasCredentials() {
		return nil, errs.Refusal(
			text.Say("“{name}” has no API credentials, so Tillhook cannot ask {provider}. An admin can add them.", c.Name, c.Provider.Info().Title))
	}
	s.pacesMu.Lock()
	defer s.pacesMu.Unlock()
	pace := s.paces[c.ID]
	if pace == nil {
		pace = providers.NewPaceBy(s.db.Clock(), c.Provider.Info().CallRate())
		if c.ID != 0 { // one that is not saved yet is nobody's
			s.paces[c.ID] = pace
		}
	}
	verdict := func(ctx context.Context, refusal text.Phrase) { _ = s.NoteRefusalInWords(ctx, c, refusal) } // the next call tells it again
	return c.Provider.Client(providers.Access{
		BaseURL: c.APIURL(), Keys: c.credentials, Account: c.Account(), Pace: pace, VerdictSaid: verdict, Transport: s.db.Transport(),
	}), nil
}

// NoteRefusal is NoteRefusalInWords for text that cannot be translated.
func (s *Store) NoteRefusal(ctx context.Context, used *Connection, refusal string) error {
	return s.NoteRefusalInWords(ctx, used, text.Verbatim(refusal))
}

// NoteRefusalInWords records that the provider refuses the credentials that were used or, given no words, takes them again.
// It says nothing of the saved ones if those were others.
func (s *Store) NoteRefusalInWords(ctx context.Context, used *Connection, refusal text.Phrase) error {
	isNews := func(dir *Directory) bool {
		saved := dir.AnyConnection(used.ID)
		return saved != nil && (saved.Refusal == "") != refusal.IsZero() &&
			saved.BaseURL == used.BaseURL && maps.Equal(saved.credentials, used.credentials)
	}
	if dir, err := s.RecentDirectory(ctx); err != nil || !isNews(dir) {
		return err
	}
	return s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		if !isNews(dir) {
			return nil
		}
		return tx.DB.Exec("UPDATE connections SET refusal = ?, refusal_phrase = ?, refused_at = ? WHERE id = ?",
			refusal.Error(), refusal.Stored(), tx.Now, used.ID).Error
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
		return nil, errs.Faulty("register", text.Say("{} keeps no webhooks: it takes a URL with each payment.", c.Provider.Info().Title))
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
	draft.Refusal, draft.RefusalPhrase = "", ""
	var err error
	if draft.BaseURL, err = cleanBaseURL(access.BaseURL); err != nil {
		return nil, err
	}
	return &draft, draft.setCredentials(access.Credentials)
}

// Offer finds how the connection's provider takes a kind of charge.
func (c *Connection) Offer(kind string) (providers.Offer, error) {
	offers := c.Provider.Info().Offers
	chosen, err := errs.OneOf("kind", kind, collect.Map(offers, func(o providers.Offer) providers.ChargeKind { return o.Kind }))
	if err != nil {
		return providers.Offer{}, err
	}
	return offers[slices.IndexFunc(offers, func(o providers.Offer) bool { return o.Kind == chosen })], nil
}

// Charges reports whether the connection can take charges.
func (c *Connection) Charges() bool {
	return c.Reconciles() && (c.MerchantID != "" || !c.Provider.Info().HasMerchants())
}

// ChargingConnection finds a connection that can take charges, or says what it lacks.
func (d *Directory) ChargingConnection(id storage.ConnectionID) (*Connection, error) {
	connection, err := d.Connection(id)
	if err != nil {
		return nil, errs.Faulty("connection_id", err)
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

// SaveAccess stores a draft's address and credentials.
func SaveAccess(tx *storage.Tx, dir *Directory, draft *Connection) error {
	if _, err := dir.Connection(draft.ID); err != nil {
		return err
	}
	if err := errors.Join(dir.refuseTwin(draft), draft.seal(tx)); err != nil {
		return err
	}
	merchant := text.Say("merchant any")
	if draft.MerchantID != "" {
		merchant = text.Say("merchant {}", draft.MerchantID)
	}
	tx.AuditInWords("connection.credentials_saved", draft.ID.String(),
		text.Verbatim(draft.Name), draft.credentialsNote(), text.Verbatim(draft.APIURL()), merchant)
	return tx.DB.Model(draft).
		Select("base_url", "merchant_id", "sealed_credentials", "refusal", "refusal_phrase", "merchant_disabled_at").Updates(draft).Error
}
