package people

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/netip"
	"strconv"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// failedTries counts the recent failures under one counter. It is in the database, so all replicas share it.
type failedTries struct {
	Counter string `gorm:"primaryKey"`
	Total   int
	LastAt  calendar.Instant
}

func (failedTries) TableName() string { return "strikes" }

const (
	failuresCountFor = 24 * time.Hour
	longestWait      = 15 * time.Minute
)

// counter is something that failures are counted against.
type counter struct {
	name string
	// free failures cost nothing. The next costs 5 seconds, and each after that twice as much.
	free int
	// sparing says that it only holds up an address that has itself failed, so that strangers cannot lock the owner out.
	sparing bool
	// shared says that one person's success does not clear it.
	shared bool
}

// counterNamed hashes the name: what was typed as an e-mail address may have been a password.
func (s *Store) counterNamed(name string) string {
	mac := hmac.New(sha256.New, s.db.KeyFor("strikes"))
	mac.Write([]byte(name))
	return hex.EncodeToString(mac.Sum(nil)[:16])
}

// signInCounters are those of an attempt at an account, whether or not it exists. The address's comes first.
// A browser in which the account has been signed in to before has only a counter of its own.
// They go with the password's stamp, so that a new one waits for no guesses at the old.
func (s *Store) signInCounters(email, stamp, address, knownBrowser string) []counter {
	if knownBrowser != "" {
		return []counter{{name: s.counterNamed("browser " + knownBrowser + stamp), free: 5}}
	}
	var site []counter
	if ip, err := netip.ParseAddr(address); err == nil && ip.Is6() { // one subscriber has a whole /64, and may have a /48 of them
		address = netip.PrefixFrom(ip, 64).Masked().String()
		site = []counter{{name: s.counterNamed("site " + netip.PrefixFrom(ip, 48).Masked().String()), free: 100, shared: true}}
	}
	return append([]counter{
		{name: s.counterNamed("address " + address), free: 20, shared: true},
		{name: s.counterNamed("pair " + address + " " + email + stamp), free: 5},
		{name: s.counterNamed("account " + email + stamp), free: 10, sparing: true, shared: true},
	}, site...)
}

// ownCounter counts wrong codes or passwords from someone who is already partly let in.
func (s *Store) ownCounter(what string, user storage.UserID) []counter {
	return []counter{{name: s.counterNamed(what + " " + user.String()), free: 5}}
}

func readFailedTries(db *gorm.DB, counters []counter, now calendar.Instant) ([]failedTries, error) {
	var found []failedTries
	names := collect.Map(counters, func(c counter) string { return c.name })
	err := db.Where("counter IN ? AND last_at > ?", names, now.Add(-failuresCountFor)).Find(&found).Error
	byName := collect.Group(found, func(s failedTries) string { return s.Counter })
	return collect.Map(counters, func(c counter) failedTries { return append(byName[c.name], failedTries{Counter: c.name})[0] }), err
}

// mustWait fails while any of the counters says to wait.
func mustWait(db *gorm.DB, counters []counter, now calendar.Instant) error {
	tries, err := readFailedTries(db, counters, now)
	var until calendar.Instant
	for i, c := range counters {
		over, since := tries[i].Total-c.free, tries[i].LastAt
		if c.sparing {
			since = tries[0].LastAt
		}
		if over >= 0 {
			until = max(until, since.Add(storage.Backoff(5*time.Second, longestWait, over)))
		}
	}
	if wait := until.Time().Sub(now.Time()); err == nil && until > now {
		return errs.New(errs.CodeTooMany, "", adviseWaiting(wait))
	}
	return err
}

func adviseWaiting(wait time.Duration) phrase.Phrase {
	inUnits := func(unit time.Duration) string { return strconv.FormatInt(int64(max((wait+unit-1)/unit, 2)), 10) }
	if wait > 90*time.Second {
		return phrase.Say("Too many wrong tries. Wait {} minutes, and try again.", inUnits(time.Minute))
	}
	return phrase.Say("Too many wrong tries. Wait {} seconds, and try again.", inUnits(time.Second))
}

func countFailedTry(tx *storage.Tx, counters []counter) error {
	tries, err := readFailedTries(tx.DB, counters, tx.Now)
	for i := range tries {
		tries[i].Total, tries[i].LastAt = tries[i].Total+1, tx.Now
	}
	return cmp.Or(err,
		tx.DB.Where("last_at <= ?", tx.Now.Add(-failuresCountFor)).Delete(&failedTries{}).Error,
		tx.DB.Clauses(clause.OnConflict{UpdateAll: true}).Create(tries).Error)
}

func clearFailedTries(tx *storage.Tx, counters []counter) (err error) {
	for _, c := range counters {
		if !c.shared {
			err = cmp.Or(err, tx.DB.Delete(&failedTries{Counter: c.name}).Error)
		}
	}
	return err
}
