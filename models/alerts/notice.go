package alerts

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

type Kind string

const (
	Alert         Kind = "alert"
	DayClose      Kind = "day_close"
	Receipt       Kind = "receipt"
	FailedAttempt Kind = "failed_attempt"
	Invitation    Kind = "invitation"
	Reset         Kind = "reset"
	// Forgotten is a reset that was asked for at the sign-in page.
	Forgotten Kind = "forgotten"
	// Recovered tells an admin, whatever mail they have chosen, that the recovery phrase has been used.
	Recovered Kind = "recovered"
	// Reminder tells whoever has an item that it is back.
	Reminder Kind = "reminder"
)

var customerKinds = []Kind{Receipt, FailedAttempt}

type NoticeState string

const (
	Waiting NoticeState = "waiting"
	Sending NoticeState = "sending"
	// HandedOver says that it may have left. Unless an answer says that it did not, it is never sent again.
	HandedOver NoticeState = "handed_over"
	Sent       NoticeState = "sent"
	Failed     NoticeState = "failed"
	// Kept says that the mail server refused the whole mail because of our settings. It waits for a test mail to get through.
	Kept NoticeState = "kept"
	// Dropped says that there was no longer anything to say, or anyone to say it to.
	Dropped NoticeState = "dropped"
)

var unsentStates = []NoticeState{Waiting, Sending, Kept}

// MailLane stands where a chat's id would, for mail.
const MailLane storage.ChannelID = 0

// Notice is one message for one reader: a chat, or an address that may be a person's.
type Notice struct {
	ID   storage.NoticeID
	Kind Kind
	// Once, if set, names its cause, which makes no second notice.
	Once    string
	ChatID  storage.ChannelID
	UserID  storage.UserID
	Address string
	About   About `gorm:"serializer:json"`
	// Sealed is the path of a link that lets someone in, until the notice has ended.
	Sealed []byte

	State    NoticeState
	Failures int
	// Answer is why the last try failed.
	Answer phrase.Stored `gorm:"embedded;embeddedPrefix:answer_"`

	CreatedAt, DueAt, TriedAt calendar.Instant
	// EndsAt is when it is given up.
	EndsAt calendar.Instant
}

// About is what a notice's words are made from.
type About struct {
	Open []Mention `json:"open,omitempty"`
	// Over are items that the reader was told of, and that have closed.
	Over []storage.AttentionID `json:"over,omitempty"`
	// Said is stored as the alert leaves, and stays unless it is known not to have arrived.
	Said Said `json:"said,omitempty"`

	Day  string           `json:"day,omitempty"`
	Mode connections.Mode `json:"mode,omitempty"`

	PaymentID int64 `json:"payment,omitempty"`

	Role people.Role `json:"role,omitempty"`
	From string      `json:"from,omitempty"`
}

func (n *Notice) Cursor() int64 { return int64(n.ID) }

func (n *Notice) ForCustomer() bool { return n.Kind == Receipt || n.Kind == FailedAttempt }

const (
	triedFor = 3 * calendar.Day
	// keptFor outlasts the time in which a notice's cause could be learnt of again.
	keptFor = 30 * calendar.Day
	// settingsMendedIn is how long a notice waits for that. It ends in time to be seen as given up before it is pruned.
	settingsMendedIn = 27 * calendar.Day
	// SendTimeout bounds the wait before a notice is handed over, and the wait after. A claim outlasts it.
	SendTimeout = 20 * time.Second
)

var queue = storage.Queue[Notice]{Column: "due_at", Lease: SendTimeout + 10*time.Second}

// enqueue does nothing if the notice's cause has had one. secret may be empty.
func enqueue(tx *storage.Tx, n *Notice, secret string) error {
	n.ID, n.State, n.CreatedAt, n.DueAt = storage.NoticeID(tx.NextID()), Waiting, tx.Now, max(n.DueAt, tx.Now)
	if n.EndsAt == 0 {
		n.EndsAt = tx.Now.Add(triedFor)
	}
	if secret != "" {
		n.Sealed = tx.Seal([]byte(secret), n.ID.String())
	}
	tx.Changed(storage.TopicNotices)
	return tx.DB.Clauses(clause.OnConflict{DoNothing: true}).Create(n).Error
}

func due(db *gorm.DB, now calendar.Instant) *gorm.DB {
	return db.Model(&Notice{}).Where("state IN ? AND due_at <= ?", []NoticeState{Waiting, Sending, HandedOver}, now)
}

// DueLanes lists the chats that have something to be sent now, and MailLane if mail has.
func (s *Store) DueLanes(ctx context.Context) (lanes []storage.ChannelID, err error) {
	err = due(s.db.Read(ctx), calendar.At(s.db.Now())).Distinct().Order("chat_id").Pluck("chat_id", &lanes).Error
	return lanes, err
}

// Claim takes a lane's next notice, staff's before customers', or gives nil. One that comes back HandedOver was cut off by a crash.
func (s *Store) Claim(ctx context.Context, lane storage.ChannelID) (*Notice, error) {
	next := func(db *gorm.DB, now calendar.Instant, _ []*Notice) (found []*Notice, err error) {
		err = due(db, now).Where("chat_id = ?", lane).Order("kind IN ('receipt', 'failed_attempt'), due_at, id").Limit(1).Find(&found).Error
		return found, err
	}
	claimed, err := queue.Claim(ctx, s.db, next, func(tx *storage.Tx, claimed []*Notice) error {
		if claimed[0].TriedAt = tx.Now; claimed[0].State != HandedOver {
			claimed[0].State = Sending
		}
		return tx.DB.Select("state", "tried_at").Updates(claimed[0]).Error
	})
	if len(claimed) == 0 {
		return nil, err
	}
	return claimed[0], nil
}

// ErrClaimLost says that another server has taken the notice, or that it has been dropped.
var ErrClaimLost = errors.New("the message is no longer this server's to send")

// held finds the notice for as long as it is this claim's.
func held(tx *storage.Tx, n *Notice) *gorm.DB {
	return tx.DB.Model(&Notice{}).Where("id = ? AND tried_at = ? AND state IN ?", n.ID, n.TriedAt, []NoticeState{Sending, HandedOver})
}

// HandOver comes just before the step that makes a mail server or a chat take it, which must not follow if this fails.
func (s *Store) HandOver(ctx context.Context, n *Notice) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		changed := held(tx, n).Updates(Notice{State: HandedOver, DueAt: tx.Now.Add(queue.Lease), About: n.About})
		if changed.Error == nil && changed.RowsAffected == 0 {
			return ErrClaimLost
		}
		return changed.Error
	})
}

// Result is how a try ended: Sent, Dropped, Failed for good, Kept, or Waiting for another.
type Result struct {
	State  NoticeState
	Answer phrase.Phrase
	// Wait is the least that the other side has asked for.
	Wait time.Duration
	// BySettings says that no try will do better until a person has mended something.
	BySettings     bool
	MayHaveArrived bool
}

// Finish stores a try's result.
func (s *Store) Finish(ctx context.Context, n *Notice, result Result) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		n.State, n.Answer = result.State, result.Answer.Stored()
		if n.State != Sent && !result.MayHaveArrived {
			n.About.Said = nil
		}
		if result.BySettings && slices.Contains([]Kind{Alert, DayClose, Receipt}, n.Kind) { // the others go stale
			n.EndsAt = max(n.EndsAt, n.CreatedAt.Add(settingsMendedIn))
		}
		if n.State != Sent && n.State != Dropped {
			n.DueAt = tx.Now.Add(max(result.Wait, tx.Jittered(storage.Backoff(5*time.Second, 10*time.Minute, n.Failures))))
			n.Failures++
		}
		if n.State == Kept { // it needs attention now, and until it has been sent
			n.Failures = max(n.Failures, failuresInARow)
		}
		unproven := tx.Now - s.connections.Time.Sure() // so that a jump of the clock gives nothing up
		if n.State == Waiting && n.DueAt-unproven >= n.EndsAt {
			n.State = Failed
		}
		if n.State != Waiting && n.State != Kept {
			n.Sealed = nil
		}
		tx.Changed(storage.TopicNotices)
		return held(tx, n).Select("state", "about", "answer_english", "answer_phrase", "failures", "due_at", "ends_at", "sealed").Updates(n).Error
	})
}

// RetryMail is for when a test mail has got through: what was failing is tried at once.
func (s *Store) RetryMail(ctx context.Context) error { return s.db.Write(ctx, retryMail) }

func retryMail(tx *storage.Tx) error {
	tx.Changed(storage.TopicNotices)
	failing := tx.DB.Model(&Notice{}).Where("state IN ? AND chat_id = ? AND failures > 0", []NoticeState{Waiting, Kept}, MailLane)
	return failing.Updates(Notice{State: Waiting, DueAt: tx.Now}).Error
}

// SecretPath is that of an invitation's or a reset's link.
func (s *Store) SecretPath(n *Notice) (string, error) {
	path, err := s.db.Unseal(n.Sealed, n.ID.String())
	return string(path), err
}

// Recent lists the newest notices, those that have not got through first.
func (s *Store) Recent(ctx context.Context, limit int) (notices []*Notice, err error) {
	err = s.db.Read(ctx).Where("state <> ?", Dropped).Order("state = 'sent', id DESC").Limit(limit).Find(&notices).Error
	return notices, err
}

// Prune deletes a batch of the notices that are long past.
func (s *Store) Prune(ctx context.Context) error {
	var oldest []calendar.Instant
	cutoff := s.connections.Time.Sure().Add(-keptFor)
	err := s.db.Read(ctx).Model(&Notice{}).Order("id").Limit(1).Pluck("created_at", &oldest).Error
	if err != nil || len(oldest) == 0 || oldest[0] > cutoff.Add(-time.Hour) {
		return err
	}
	return s.db.Write(storage.AsChore(ctx), func(tx *storage.Tx) error {
		const atOnce = 1000
		first := tx.DB.Model(&Notice{}).Select("id").Order("id").Limit(atOnce)
		return tx.DB.Where("id IN (?) AND created_at < ?", first, cutoff).Delete(&Notice{}).Error
	})
}

const failuresInARow = 3

// Undelivered is the notices that keep failing, or have been given up.
func Undelivered(db *gorm.DB) *gorm.DB {
	return db.Model(&Notice{}).
		Where("state IN ? AND (state = ? OR failures >= ?)", []NoticeState{Waiting, Sending, HandedOver, Kept, Failed}, Failed, failuresInARow)
}

// AlertsAreStuck reports that alerts keep failing on every channel, so that nobody is hearing of trouble.
func (s *Store) AlertsAreStuck(ctx context.Context) (bool, error) {
	var stuck, lanes int64
	db := s.db.Read(ctx)
	server, err := s.mailServer(db)
	// One that is no longer tried counts for an hour, unless another has got through since.
	gotThrough := db.Table("notices AS later").Select("1").
		Where("later.state = ? AND later.kind = ? AND later.chat_id = notices.chat_id AND later.tried_at >= notices.created_at", Sent, Alert)
	failing := Undelivered(db).Where("kind = ?", Alert).Where("(state NOT IN ? OR (tried_at > ? AND NOT EXISTS (?)))",
		[]NoticeState{Kept, Failed}, calendar.At(s.db.Now().Add(-time.Hour)), gotThrough)
	err = cmp.Or(err, failing.Distinct("chat_id").Count(&stuck).Error,
		db.Model(&Channel{}).Where("service IN ?", ChatServices).Count(&lanes).Error)
	if server != nil {
		lanes++
	}
	return stuck > 0 && stuck >= lanes, err
}
