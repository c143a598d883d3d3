package desk

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// MostDeliveries are in one subject's evidence.
const MostDeliveries = 50

// Evidence is what a provider's support will ask for about one customer's money.
type Evidence struct {
	*Subject
	Connection *connections.Connection
	// Deliveries are the newest that name it, oldest first.
	Deliveries []*ledger.Delivery

	secrets *strings.Replacer
}

// WithoutSecrets takes out any key, secret or endpoint's address that a provider or a proxy has repeated.
func (e *Evidence) WithoutSecrets(s string) string { return e.secrets.Replace(s) }

// Evidence is nil for a subject that no provider knows of.
func (s *Store) Evidence(ctx context.Context, viewer people.Viewer, subject *Subject) (*Evidence, error) {
	var connection storage.ConnectionID
	var refs, codes []string
	for _, r := range subject.Records {
		connection, refs = cmp.Or(connection, r.ConnectionID), append(refs, r.ProviderRef)
	}
	for _, c := range subject.Charges {
		// A static code is every customer's, and so may a reference be.
		if connection = cmp.Or(connection, c.ConnectionID); c.Kind != providers.ChargeStaticQR && subject.Kind != OnRecord {
			refs, codes = append(refs, c.PaymentRef), append(codes, text.FoldID(c.CodeID), c.Ref)
		}
	}
	if d := subject.Delivery; d != nil {
		connection, refs = d.ConnectionID, append(refs, d.ProviderRef)
	}
	if connection == 0 {
		return nil, nil
	}
	isEmpty := func(s string) bool { return s == "" }
	refs, codes = slices.DeleteFunc(refs, isEmpty), slices.DeleteFunc(codes, isEmpty)
	found, err := s.lists.DeliveriesNaming(ctx, viewer, slices.Concat(refs, codes), MostDeliveries)
	dir, dirErr := s.connections.Directory(ctx)
	if err := cmp.Or(err, dirErr); err != nil {
		return nil, err
	}
	e := &Evidence{Subject: subject, Connection: dir.AnyConnection(connection), secrets: dir.SecretRemover()}
	e.Deliveries = slices.DeleteFunc(found, func(d *ledger.Delivery) bool {
		// One that was believed about another payment only quotes a code of ours.
		claimsACode := d.RecordID == 0 && slices.ContainsFunc(strings.Fields(d.SearchIDs),
			func(id string) bool { return slices.Contains(codes, id) })
		return !dir.AnyConnection(d.ConnectionID).Like(e.Connection) || (!slices.Contains(refs, d.ProviderRef) && !claimsACode)
	})
	if d := subject.Delivery; d != nil && !slices.ContainsFunc(e.Deliveries, func(other *ledger.Delivery) bool { return other.ID == d.ID }) {
		e.Deliveries = append(e.Deliveries, d)
	}
	slices.SortFunc(e.Deliveries, func(a, b *ledger.Delivery) int { return cmp.Compare(a.ID, b.ID) })
	return e, nil
}

// Headers are the provider's own, as lines. A proxy's would tell of the shop's network.
func (e *Evidence) Headers(m providers.Message) string {
	var lines strings.Builder
	for _, name := range slices.Sorted(maps.Keys(m.Header)) {
		if strings.HasPrefix(name, e.Connection.Provider.Info().HeaderPrefix) || name == "Content-Type" || name == "User-Agent" {
			for _, value := range m.Header[name] {
				lines.WriteString(name + ": " + value + "\n")
			}
		}
	}
	return e.WithoutSecrets(lines.String())
}
