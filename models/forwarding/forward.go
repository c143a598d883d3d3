package forwarding

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

type ForwardState string

const (
	ForwardPending   ForwardState = "pending"
	ForwardDelivered ForwardState = "delivered"
	ForwardFailed    ForwardState = "failed" // given up on, until a person resends it
)

// Forward is one message for one destination. Each destination works through its own, so that none waits for another.
type Forward struct {
	ID            int64
	DestinationID storage.DestinationID
	Ref           string // its webhook-id
	Type          string
	Subject       string // the id of what it is about
	Payload       string
	State         ForwardState
	Failures      int // since it was queued or resent
	DueAt         calendar.Instant
	CreatedAt     calendar.Instant
}

// Attempt is one try at sending a message.
type Attempt struct {
	ID            int64
	DestinationID storage.DestinationID
	ForwardID     int64
	Status        int           // zero if there was no answer
	Answer        phrase.Stored `gorm:"embedded;embeddedPrefix:answer_"` // its start, or why there was none
	Took          time.Duration
	CreatedAt     calendar.Instant

	Forward *Forward `gorm:"-"`
	// RetryAfter is how long the answer asked to be left alone.
	RetryAfter time.Duration `gorm:"-"`
	// SentTo is the URL, if it may since have been changed. What an old one asks for is not obeyed.
	SentTo string `gorm:"-" json:"-"`
}

// Succeeded reports that the destination took the message.
func (a *Attempt) Succeeded() bool { return a.Status >= 200 && a.Status < 300 }

func (a *Attempt) Cursor() int64 { return a.ID }

// retryAfter is the wait after each failure. Together they come to a little over three days.
var retryAfter = []time.Duration{
	5 * time.Second, 30 * time.Second, 2 * time.Minute, 10 * time.Minute, 30 * time.Minute,
	time.Hour, 3 * time.Hour, 6 * time.Hour, 14 * time.Hour, calendar.Day, calendar.Day,
}

const (
	// ForwardTimeout is how long a destination has to answer.
	ForwardTimeout = 10 * time.Second
	// ForwardsAtOnce is how many messages a replica has on their way to one destination.
	ForwardsAtOnce = 32
	testType       = "destination.test"
)

var messageQueue = storage.Queue[Forward]{Column: "due_at", Lease: ForwardTimeout + 5*time.Second}

// ClaimForwards takes at most so many messages to send now, side by side: one for each subject that is not busy.
func (s *Store) ClaimForwards(ctx context.Context, id storage.DestinationID, most int, busySubjects []string) ([]*Forward, error) {
	pick := func(db *gorm.DB, now calendar.Instant, seen []*Forward) (picked []*Forward, err error) {
		pace, err := paceOf(db, id)
		most := pace.allows(most, len(busySubjects), now)
		if err != nil || most == 0 {
			return nil, err
		}
		query := db.Where("destination_id = ? AND state = ? AND due_at <= ?", id, ForwardPending, now).
			Where("NOT (?)", storage.Among(db, "subject", busySubjects))
		if seen == nil {
			query = query.Select("id")
		}
		var due []*Forward
		err = query.Order("due_at, id").Limit(most).Find(&due).Error
		for _, f := range due {
			if !slices.ContainsFunc(picked, func(earlier *Forward) bool { return earlier.Subject == f.Subject }) {
				picked = append(picked, f)
			}
		}
		return picked, err
	}
	return messageQueue.Claim(ctx, s.db, pick, nil)
}

// SaveAttempts records how claimed messages fared, and when each that failed is tried again.
func (s *Store) SaveAttempts(ctx context.Context, id storage.DestinationID, attempts []*Attempt) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		destination, _ := dir.Destination(id)
		if destination == nil { // it has been deleted meanwhile
			return nil
		}
		var delivered []int64
		for _, a := range attempts {
			f := a.Forward
			a.ID, a.DestinationID, a.ForwardID = tx.NextID(), id, f.ID
			if a.Succeeded() {
				delivered = append(delivered, f.ID)
				continue
			}
			next := Forward{State: ForwardFailed, Failures: f.Failures + 1}
			switch {
			case f.Type == testType:
			case a.Status == http.StatusGone: // it goes as soon as the destination is enabled again
				next.State, next.DueAt = ForwardPending, tx.Now
			case f.Failures < len(retryAfter):
				next.State, next.DueAt = ForwardPending, tx.Now.Add(tx.Jittered(retryAfter[f.Failures]))
			}
			if err := tx.DB.Model(&Forward{ID: f.ID}).Where("state = ?", ForwardPending).Updates(next).Error; err != nil {
				return err
			}
		}
		tx.Changed(storage.TopicForwards)
		return cmp.Or(tx.DB.Model(&Forward{}).Where("id IN ?", delivered).Update("state", ForwardDelivered).Error,
			attemptsTable.Write(tx, attempts), obeyAnswers(tx, destination, attempts))
	})
}

// SendTest queues a message that is about nothing, and is tried once.
func (s *Store) SendTest(ctx context.Context, d *connections.Destination) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		test := Message[map[string]string]{Type: testType, Data: map[string]string{"id": d.ID.String()}, Text: "A test from Tillhook."}
		return Queue(tx, []*connections.Destination{d}, d.ID.String(), []string{fmt.Sprint(tx.NextID())}, test)
	})
}

// Undelivered picks the messages that have failed at least once and still have not got through.
func Undelivered(db *gorm.DB, id storage.DestinationID) *gorm.DB {
	return db.Model(&Forward{}).
		Where("destination_id = ? AND state IN ? AND failures > 0 AND type <> ?", id, []ForwardState{ForwardPending, ForwardFailed}, testType)
}

// Resend queues again, under the same webhook-id, the message with that id or, given none, all that have failed. It says how many.
func (s *Store) Resend(ctx context.Context, d *connections.Destination, ref string) (count int64, err error) {
	var ids []int64
	chosen := Undelivered(s.db.Read(ctx), d.ID)
	if ref != "" {
		chosen = s.db.Read(ctx).Model(&Forward{}).Where("destination_id = ? AND ref = ?", d.ID, text.FoldID(ref))
	}
	if err := chosen.Pluck("id", &ids).Error; err != nil {
		return 0, err
	}
	if len(ids) == 0 && ref != "" {
		return 0, errs.NotFound("There is no such message.")
	}
	slices.Sort(ids) // they fall due in the order in which they are resent
	for done := 0; err == nil && (done == 0 || done < len(ids)); done += messagesAtOnce {
		err = s.db.Write(storage.AsChore(ctx), func(tx *storage.Tx) error {
			if done == 0 {
				tx.Audit("destination.resent", d.ID.String(), phrase.Verbatim(d.Host()), phrase.Say("messages: {}", fmt.Sprint(len(ids))))
			}
			some := tx.DB.Where(storage.Among(tx.DB, "id", ids[done:min(done+messagesAtOnce, len(ids))]))
			if ref == "" { // one may have got through meanwhile
				some = some.Where(storage.Unindexed(tx.DB, "state")+" <> ?", ForwardDelivered)
			}
			return queueAgain(tx, some)
		})
	}
	return int64(len(ids)), err
}

func queueAgain(tx *storage.Tx, messages *gorm.DB) error {
	tx.Changed(storage.TopicForwards)
	return messages.Select("state", "failures", "due_at").Updates(Forward{State: ForwardPending, DueAt: tx.Now}).Error
}

// EndPause lets a destination be called now, whatever it has asked for.
func (s *Store) EndPause(ctx context.Context, d *connections.Destination) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		tx.Audit("destination.changed", d.ID.String(), phrase.Verbatim(d.Host()), phrase.Say("pause ended"))
		tx.Changed(storage.TopicForwards)
		return savePace(tx, d.ID, DestinationPace{})
	})
}

// Attempts lists a destination's attempts, each with its message. Unless subjects is nil, it keeps to those about them.
func (s *Store) Attempts(
	ctx context.Context, id storage.DestinationID, subjects []string, request storage.PageRequest,
) (storage.Page[Attempt], error) {
	db := s.db.Read(ctx)
	query := db.Where("destination_id = ?", id)
	if subjects != nil {
		messages := db.Model(&Forward{}).Select("id").Where(storage.Among(db, "subject", subjects))
		query = db.Where(storage.Unindexed(db, "destination_id")+" = ?", id).Where(storage.FewFirst(db, "forward_id", messages))
	}
	page, err := storage.ReadPage[Attempt](query, request)
	if err != nil {
		return page, err
	}
	var forwards []*Forward
	err = s.db.Read(ctx).Where("id IN ?", collect.Map(page.Items, func(a *Attempt) int64 { return a.ForwardID })).Find(&forwards).Error
	byID := collect.Group(forwards, func(f *Forward) int64 { return f.ID })
	page.Items = slices.DeleteFunc(page.Items, func(a *Attempt) bool { return len(byID[a.ForwardID]) == 0 }) // deleted meanwhile
	for _, a := range page.Items {
		a.Forward = byID[a.ForwardID][0]
	}
	return page, err
}

// Backlog is how a destination is doing.
type Backlog struct {
	// Waiting counts the messages that will be sent, and Failed those, waiting or given up on, that have failed.
	Waiting, Failed int64
	Last            *Attempt // nil until there is one
	Pace            DestinationPace
}

func (s *Store) Backlog(ctx context.Context, id storage.DestinationID) (b Backlog, err error) {
	last, err := s.Attempts(ctx, id, nil, storage.PageRequest{Limit: 1})
	if len(last.Items) > 0 {
		b.Last = last.Items[0]
	}
	var paceErr error
	b.Pace, paceErr = paceOf(s.db.Read(ctx), id)
	err = cmp.Or(err, paceErr, Undelivered(s.db.Read(ctx), id).Count(&b.Failed).Error,
		s.db.Read(ctx).Model(&Forward{}).Where("destination_id = ? AND state = ?", id, ForwardPending).Count(&b.Waiting).Error)
	return b, err
}

var forwardsTable = storage.NewTable[Forward]("forwards", nil)

var attemptsTable = storage.NewTable[Attempt]("attempts", nil)
