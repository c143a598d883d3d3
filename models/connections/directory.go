package connections

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// Directory is a read-only snapshot of the shop and its connections, endpoints and decrypted secrets.
// Webhooks are verified against it without a query. Every change raises its version, and every write
// transaction reads that version, so nothing is ever committed on an outdated verdict.
type Directory struct {
	Shop people.Shop
	Zone *time.Location
	// LogoDigest is empty if the shop has no logo.
	LogoDigest string
	// TwoStepRequired says that nobody may go on without two-step sign-in.
	TwoStepRequired bool
	// OnlyACopy says that it has been restored, and that the shop may still be running elsewhere.
	OnlyACopy bool
	// WiFiOn says that enrolled devices may come in over the shop's own network.
	WiFiOn bool
	// MailsCustomersSince is zero while invoices' customers are not mailed.
	MailsCustomersSince calendar.Instant
	// Connections are those that are not deleted, oldest first.
	Connections []*Connection
	// Accounts are theirs.
	Accounts     []*Account
	Destinations []*Destination
	// Branches are in the order of their names.
	Branches []*Branch

	seenBy       branches.Set
	branches     map[storage.BranchID]*Branch
	codeBranches map[codeKey]storage.BranchID

	version     int64
	InstallID   string
	connections map[storage.ConnectionID]*Connection
	endpoints   map[storage.EndpointID]*Endpoint
	byToken     map[string]*Endpoint
	secrets     []*Secret
	accounts    map[string]*Account
	byMerchant  map[merchantKey][]*Connection
	rateCards   map[cardKey][]*RateCard
	providers   map[string]bool
}

type merchantKey struct {
	provider string
	mode     Mode
	merchant string
}

// Directory returns the current snapshot, at the cost of one small query.
func (s *Store) Directory(ctx context.Context) (*Directory, error) {
	var version int64
	if err := s.db.Read(ctx).Raw("SELECT directory_version FROM install").Scan(&version).Error; err != nil {
		return nil, err
	}
	return s.DirectoryAt(ctx, version)
}

// DirectoryAt is Directory for a caller that has just read the version with something else.
func (s *Store) DirectoryAt(ctx context.Context, version int64) (*Directory, error) {
	return s.directoryAt(s.db.Read(ctx), version)
}

// DirectoryKnowing returns a snapshot that has the connections, which usually costs no query.
func (s *Store) DirectoryKnowing(ctx context.Context, ids []storage.ConnectionID) (*Directory, error) {
	dir, err := s.RecentDirectory(ctx)
	if err == nil && slices.ContainsFunc(ids, func(id storage.ConnectionID) bool { return dir.connections[id] == nil }) {
		return s.Directory(ctx)
	}
	return dir, err
}

// RecentDirectory returns the snapshot as of this process's last write, which usually costs no query.
func (s *Store) RecentDirectory(ctx context.Context) (*Directory, error) {
	if cached := s.directory.Load(); cached != nil && cached.version >= s.db.DirectoryVersion() {
		return cached, nil
	}
	return s.Directory(ctx)
}

// DirectoryIn returns the snapshot that holds for a transaction.
func (s *Store) DirectoryIn(tx *storage.Tx) (*Directory, error) {
	if version, committed := tx.DirectoryVersion(); committed {
		return s.directoryAt(tx.DB, version)
	}
	return s.loadDirectory(tx.DB)
}

// WriteWithDirectory runs work in a transaction, with the snapshot that holds for it.
func (s *Store) WriteWithDirectory(ctx context.Context, work func(*storage.Tx, *Directory) error) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		dir, err := s.DirectoryIn(tx)
		if err != nil {
			return err
		}
		return work(tx, dir)
	})
}

// EditDirectory runs a change, giving it the snapshot from just before.
func (s *Store) EditDirectory(ctx context.Context, edit func(*storage.Tx, *Directory) error) error {
	return s.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		tx.ChangeDirectory()
		return edit(tx, dir)
	})
}

func (s *Store) directoryAt(db *gorm.DB, version int64) (*Directory, error) {
	cached := s.directory.Load()
	if cached != nil && cached.version == version {
		return cached, nil
	}
	dir, err := s.loadDirectory(db)
	if err == nil {
		s.directory.CompareAndSwap(cached, dir)
	}
	return dir, err
}

// loadDirectory reads the version first, so a change made meanwhile leaves the snapshot marked as outdated,
// and children before parents, so that each finds its own.
func (s *Store) loadDirectory(db *gorm.DB) (*Directory, error) {
	row, err := storage.ReadInstall(db)
	if err != nil {
		return nil, err
	}
	if err := s.db.CheckKey(row); err != nil {
		return nil, err
	}
	dir := &Directory{
		seenBy:          branches.All,
		TwoStepRequired: row.TwoStepRequired,
		OnlyACopy:       row.OnlyACopy,
		WiFiOn:          row.WiFiOn,
		Shop:            people.Shop{Name: row.ShopName, TimeZone: row.TimeZone, Language: people.Language(row.Language)},
		LogoDigest:      row.LogoDigest,
		version:         row.DirectoryVersion,
		InstallID:       s.db.InstallID(),
		connections:     map[storage.ConnectionID]*Connection{},
		endpoints:       map[storage.EndpointID]*Endpoint{},
		byToken:         map[string]*Endpoint{},

		MailsCustomersSince: row.MailsCustomersSince,
		accounts:            map[string]*Account{},
		providers:           map[string]bool{},
	}
	if dir.Zone, err = time.LoadLocation(row.TimeZone); err != nil {
		return nil, err
	}
	var endpoints []*Endpoint
	var connections []*Connection
	var merchants []*Merchant
	var cards []*RateCard
	err = cmp.Or(
		db.Order("since, id").Find(&cards).Error,
		db.Order("id DESC").Find(&dir.secrets).Error,
		db.Order("id").Find(&endpoints).Error,
		db.Order("name, id").Find(&merchants).Error,
		db.Order("id").Find(&connections).Error,
		db.Order("id").Find(&dir.Destinations).Error)
	if err != nil {
		return nil, err
	}
	dir.rateCards = collect.Group(cards, func(c *RateCard) cardKey { return cardKey{c.Mode, c.MerchantID} })
	for _, destination := range dir.Destinations {
		if err := destination.open(s.db); err != nil {
			return nil, err
		}
	}
	dir.group(connections, merchants)
	return dir, cmp.Or(dir.loadBranches(db), dir.link(s.db, connections, endpoints))
}

func (d *Directory) group(connections []*Connection, merchants []*Merchant) {
	d.byMerchant = collect.Group(connections, func(c *Connection) merchantKey { return merchantKey{c.ProviderName, c.Mode, c.MerchantID} })
	listed := collect.Group(merchants, func(m *Merchant) string { return m.AccountKey })
	for key, members := range collect.Group(connections, func(c *Connection) string { return c.AccountKey }) {
		d.accounts[key] = accountOf(members...)
		d.accounts[key].Merchants = listed[key]
	}
	for _, c := range connections {
		if !c.Deleted() && c.Account.Members[0] == c {
			d.Accounts = append(d.Accounts, c.Account)
		}
	}
}

func (d *Directory) link(db *storage.DB, connections []*Connection, endpoints []*Endpoint) error {
	for _, connection := range connections {
		if err := connection.open(db); err != nil {
			return err
		}
		d.connections[connection.ID], d.providers[connection.ProviderName] = connection, true
		if !connection.Deleted() {
			d.Connections = append(d.Connections, connection)
		}
	}
	for _, endpoint := range endpoints {
		allowed, err := ParseAddresses(endpoint.AllowedAddresses)
		if err != nil {
			return fmt.Errorf("allow-list of %s: %w", endpoint.ID, err)
		}
		endpoint.Connection, endpoint.allowed = d.connections[endpoint.ConnectionID], allowed
		d.endpoints[endpoint.ID] = endpoint
		if !endpoint.Deleted() {
			d.byToken[endpoint.Token] = endpoint
			lead := endpoint.Connection.Account.Lead()
			lead.Endpoints = append(lead.Endpoints, endpoint)
		}
	}
	for _, connection := range d.Connections {
		connection.Endpoints = connection.Account.Endpoints()
	}
	for _, secret := range d.secrets {
		value, err := db.Unseal(secret.Sealed, secret.ID.String())
		if err != nil {
			return err
		}
		secret.value, secret.Endpoint = string(value), d.endpoints[secret.EndpointID]
		secret.Endpoint.Secrets = append(secret.Endpoint.Secrets, secret)
	}
	return nil
}

// Connection finds a connection that is not deleted.
func (d *Directory) Connection(id storage.ConnectionID) (*Connection, error) {
	if connection := d.connections[id]; connection != nil && !connection.Deleted() && d.shows(connection) {
		return connection, nil
	}
	return nil, errs.NotFound("There is no such connection.")
}

// Endpoint finds an endpoint that is not deleted.
func (d *Directory) Endpoint(id storage.EndpointID) (*Endpoint, error) {
	if endpoint := d.endpoints[id]; endpoint != nil && !endpoint.Deleted() && d.ShowsAccountOf(endpoint.ConnectionID) {
		return endpoint, nil
	}
	return nil, errs.NotFound("There is no such endpoint.")
}

// AnyConnection finds a connection even if it is deleted, since history keeps pointing at it. It may be nil.
func (d *Directory) AnyConnection(id storage.ConnectionID) *Connection { return d.connections[id] }

// EveryConnectionID has the deleted ones' too, oldest first.
func (d *Directory) EveryConnectionID() []storage.ConnectionID {
	return slices.Sorted(maps.Keys(d.connections))
}

// AnyEndpoint is AnyConnection for endpoints.
func (d *Directory) AnyEndpoint(id storage.EndpointID) *Endpoint { return d.endpoints[id] }

// EndpointAt finds the endpoint that a hook URL names, or nil.
func (d *Directory) EndpointAt(token string) *Endpoint { return d.byToken[token] }

// Endpoints lists those that are not deleted, by account.
func (d *Directory) Endpoints() []*Endpoint {
	var endpoints []*Endpoint
	for _, account := range d.Accounts {
		endpoints = append(endpoints, account.Endpoints()...)
	}
	return endpoints
}

// Secrets lists every secret there has been, newest first.
func (d *Directory) Secrets() []*Secret { return d.secrets }

func (d *Directory) Secret(id storage.SecretID) *Secret {
	for _, secret := range d.secrets {
		if secret.ID == id {
			return secret
		}
	}
	return nil
}

// MustEnrol reports that the person may do nothing until they have set two-step sign-in up.
func (d *Directory) MustEnrol(u *people.User) bool { return d.TwoStepRequired && !u.TwoStep() }

// Modes lists those in which there is, or was, a connection, live first. A branch with none may have sold on one that was shared,
// so it has the shop's.
func (d *Directory) Modes() []Mode {
	all := collect.Values(d.connections)
	if slices.ContainsFunc(all, d.hasShown) {
		all = slices.DeleteFunc(all, func(c *Connection) bool { return !d.hasShown(c) })
	}
	return slices.DeleteFunc(slices.Clone(Modes), func(mode Mode) bool {
		return !slices.ContainsFunc(all, func(c *Connection) bool { return c.Mode == mode })
	})
}

// HasHadProvider reports that some connection, deleted or not, is with a provider that passes the test.
func (d *Directory) HasHadProvider(test func(providers.Info) bool) bool {
	return slices.ContainsFunc(Providers, func(p providers.Provider) bool { return d.providers[p.Info().Name] && test(p.Info()) })
}

// Like lists the connections, deleted or not, that may hear of the same records as one, itself included.
func (d *Directory) Like(id storage.ConnectionID) []storage.ConnectionID {
	own := d.AnyConnection(id)
	return slices.DeleteFunc(d.EveryConnectionID(), func(other storage.ConnectionID) bool {
		return own == nil || !own.Like(d.AnyConnection(other))
	})
}

// FirstIn is a mode's oldest connection, deleted or not. It stands for them all where something must be filed under one.
func (d *Directory) FirstIn(mode Mode) (first storage.ConnectionID) {
	for id, c := range d.connections {
		if c.Mode == mode && (first == 0 || id < first) {
			first = id
		}
	}
	return first
}
