package storage

import (
	"crypto/rand"
	"slices"
	"strings"
	"sync"

	"tillhook/models/internal/collect"
)

// Topic is a part of the data that a page can watch.
type Topic string

const (
	TopicDeliveries Topic = "deliveries"
	TopicRecords    Topic = "records"
	TopicDirectory  Topic = "directory"
	TopicRuns       Topic = "runs"
	TopicCharges    Topic = "charges"
	TopicScreens    Topic = "screens"
	TopicAudit      Topic = "audit"
	// TopicAccess makes open streams check that they are still allowed.
	TopicAccess        Topic = "access"
	TopicAttention     Topic = "attention"
	TopicForwards      Topic = "forwards"
	TopicConfirmations Topic = "confirmations"
	TopicNotices       Topic = "notices"
	TopicBank          Topic = "bank"
	TopicBackups       Topic = "backups"
)

// PageTopics are those that pages show.
var PageTopics = []Topic{
	TopicDeliveries, TopicRecords, TopicDirectory, TopicRuns, TopicCharges, TopicScreens, TopicAttention, TopicForwards, TopicAudit,
	TopicNotices, TopicBank, TopicBackups,
}

// JoinTopics writes topics with spaces between them.
func JoinTopics(topics ...Topic) string {
	return strings.Join(collect.Map(topics, func(topic Topic) string { return string(topic) }), " ")
}

// Changes passes word of commits to whoever watches. A slow watcher holds up nobody: its topics just pile up.
type Changes struct {
	replica  string // tells this process's notifications from the others'
	mu       sync.Mutex
	watchers map[*Watcher]struct{}
}

func newChanges() *Changes {
	return &Changes{replica: rand.Text(), watchers: map[*Watcher]struct{}{}}
}

// Watcher is one subscription.
type Watcher struct {
	// Ready has a value whenever Take may have topics.
	Ready chan struct{}

	changes        *Changes
	wanted, topics []Topic
}

// Watch subscribes to the topics until the watcher is closed.
func (c *Changes) Watch(topics ...Topic) *Watcher {
	w := &Watcher{Ready: make(chan struct{}, 1), changes: c, wanted: topics}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.watchers[w] = struct{}{}
	return w
}

// Take returns what has changed since it was last called.
func (w *Watcher) Take() []Topic {
	w.changes.mu.Lock()
	defer w.changes.mu.Unlock()
	topics := w.topics
	w.topics = nil
	return topics
}

// Close ends the subscription.
func (w *Watcher) Close() {
	w.changes.mu.Lock()
	defer w.changes.mu.Unlock()
	delete(w.changes.watchers, w)
}

func (c *Changes) publish(topics []Topic) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for w := range c.watchers {
		for _, topic := range topics {
			if !slices.Contains(w.wanted, topic) || slices.Contains(w.topics, topic) {
				continue
			}
			w.topics = append(w.topics, topic)
			select {
			case w.Ready <- struct{}{}:
			default:
			}
		}
	}
}

// publishAll includes the topics that are one screen's.
func (c *Changes) publishAll() {
	var topics []Topic
	c.mu.Lock()
	for w := range c.watchers {
		topics = append(topics, w.wanted...)
	}
	c.mu.Unlock()
	c.publish(slices.Compact(slices.Sorted(slices.Values(topics))))
}
