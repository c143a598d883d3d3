package alerts

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Mention names an attention item in an alert.
type Mention struct {
	Item storage.AttentionID `json:"item"`
	// Trouble is the same for each item of one kind about one thing, so that one which comes and goes is a storm too.
	Trouble string `json:"trouble"`
	// Again says that the reader has already been told of the item.
	Again bool `json:"again,omitempty"`
}

// News is an attention item that has opened, grown or closed.
type News struct {
	Mention
	Mode       connections.Mode
	BranchID   storage.BranchID
	AboutMoney bool
	OpenedAt   calendar.Instant
	Closed     bool
	// NotBy, if set, is the lane whose own failing the item is about.
	NotBy *storage.ChannelID
}

const (
	// alertGap is the least time between one reader's alerts. With it, anything new still goes within a minute.
	alertGap = 45 * time.Second
	// Each further digest of one trouble waits twice as long, until stormMemory has passed over the earlier ones.
	firstDigest, slowestDigest = time.Minute, time.Hour
	stormMemory                = 6 * time.Hour
)

// Tell adds the news to each reader's next alert.
func (s *Store) Tell(tx *storage.Tx, news []News) error {
	if len(news) == 0 {
		return nil
	}
	readers, err := s.readers(tx)
	for _, r := range readers {
		wanted := slices.DeleteFunc(slices.Clone(news), func(n News) bool {
			isTheirs := r.viewer.Has(n.BranchID) && (n.AboutMoney || r.viewer.Role.Investigates())
			return !isTheirs || (n.Mode == connections.Test && !r.withTest) || (n.NotBy != nil && *n.NotBy == r.ChatID)
		})
		if len(wanted) > 0 {
			err = cmp.Or(err, tell(tx, r.Notice, wanted))
		}
	}
	return err
}

// reader is a blank alert for someone who wants them.
type reader struct {
	Notice
	withTest bool
	viewer   people.Viewer
}

func (s *Store) readers(tx *storage.Tx) (readers []reader, err error) {
	var chats []*Channel
	var staff []*people.User
	server, err := s.mailServer(tx.DB)
	if err = cmp.Or(err, tx.DB.Where("service IN ?", ChatServices).Order("id").Find(&chats).Error); server != nil {
		err = cmp.Or(err, tx.DB.Order("id").Find(&staff).Error)
	}
	for _, chat := range chats {
		readers = append(readers, reader{Notice{Kind: Alert, ChatID: chat.ID}, chat.WithTest, people.Everything})
	}
	for _, user := range staff {
		if wants := user.WantsAlerts(); wants != people.NoAlerts {
			readers = append(readers, reader{Notice{Kind: Alert, UserID: user.ID, Address: user.Email}, wants == people.AllAlerts, user.Viewer()})
		}
	}
	return readers, err
}

// history is one reader's alerts that have left, or are leaving, newest first.
type history []*Notice

func tell(tx *storage.Tx, next Notice, news []News) error {
	since := tx.Now.Add(-stormMemory)
	for _, n := range news {
		since = min(since, n.OpenedAt)
	}
	var past history
	err := tx.DB.Where("user_id = ? AND chat_id = ? AND kind = ? AND state <> ?", next.UserID, next.ChatID, Alert, Dropped).
		Where("(state = ? OR tried_at >= ?)", Waiting, since).Order("id DESC").Limit(1000).Find(&past).Error
	if err != nil {
		return err
	}
	if len(past) > 0 && past[0].State == Waiting {
		next, past = *past[0], past[1:]
	}
	for _, n := range news {
		next.add(n, past, tx.Now)
	}
	switch isEmpty := len(next.About.Open)+len(next.About.Over) == 0; {
	case next.ID == 0 && isEmpty:
		return nil
	case next.ID == 0:
		return enqueue(tx, &next, "")
	case isEmpty:
		next.State = Dropped
	}
	next.EndsAt = max(next.EndsAt, tx.Now.Add(triedFor))
	tx.Changed(storage.TopicNotices)
	return tx.DB.Save(&next).Error
}

// add takes the news in, and brings the alert forward if that cannot wait as long. What has come and gone untold is left untold.
func (n *Notice) add(news News, past history, now calendar.Instant) {
	// The alert about an item that has been open for long may have been pruned.
	news.Again = news.OpenedAt < now.Add(-keptFor) || slices.ContainsFunc(past, func(told *Notice) bool {
		return slices.ContainsFunc(told.About.Open, func(m Mention) bool { return m.Item == news.Item })
	})
	n.About.Open = slices.DeleteFunc(n.About.Open, func(m Mention) bool { return m.Item == news.Item })
	at := now
	switch {
	case !news.Closed:
		n.About.Open, at = append(n.About.Open, news.Mention), max(at, past.nextDigest(news.Trouble, now))
	case news.Again:
		n.About.Over = append(n.About.Over, news.Item)
	default:
		return
	}
	if len(past) > 0 {
		at = max(at, past[0].TriedAt.Add(alertGap))
	}
	if n.Failures == 0 {
		n.DueAt = min(cmp.Or(n.DueAt, at), at)
	}
}

// nextDigest is when the reader may next hear of a trouble. It is zero for one that they have not heard of lately.
func (h history) nextDigest(trouble string, now calendar.Instant) calendar.Instant {
	about := slices.DeleteFunc(slices.Clone(h), func(told *Notice) bool {
		return told.TriedAt < now.Add(-stormMemory) || !slices.ContainsFunc(told.About.Open, func(m Mention) bool { return m.Trouble == trouble })
	})
	if len(about) == 0 {
		return 0
	}
	return about[0].TriedAt.Add(storage.Backoff(firstDigest, slowestDigest, len(about)-1))
}

// Said has, by the id of each open item in an alert, a digest of its words.
type Said map[int64]string

// LastSaid is what the notice's reader was last told, or may have been, of each item.
func (s *Store) LastSaid(ctx context.Context, n *Notice) (Said, error) {
	var past history
	err := s.db.Read(ctx).Select("about").Where("user_id = ? AND chat_id = ? AND kind = ?", n.UserID, n.ChatID, Alert).
		Where("state IN ?", []NoticeState{HandedOver, Sent, Failed}).Order("tried_at DESC, id DESC").Limit(200).Find(&past).Error
	last := Said{}
	for _, told := range slices.Backward(past) {
		maps.Copy(last, told.About.Said)
	}
	return last, err
}

// OwnReferences keeps those that the shop has given to a charge. Any other may be a payer's text.
func (s *Store) OwnReferences(ctx context.Context, references []string) (own []string, err error) {
	for batch := range slices.Chunk(references, 500) {
		var found []string
		charges := s.db.Read(ctx).Model(&sales.Charge{}).Where("order_key IN ? AND order_key <> ''", collect.Map(batch, text.FoldID))
		if err := charges.Distinct().Pluck("order_id", &found).Error; err != nil {
			return nil, err
		}
		own = append(own, found...)
	}
	return own, nil
}
