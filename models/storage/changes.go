package storage

import (
	"crypto/rand"
	"slices"
	"strconv"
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
	TopicNotes         Topic = "notes"
)

// PageTopics are those that pages show.
var PageTopics = []Topic{
	TopicDeliveries, TopicRecords, TopicDirectory, TopicRuns, TopicCharges, TopicScreens, TopicAttention, TopicForwards, TopicAudit,
	TopicNotices, TopicBank, TopicBackups, TopicNotes,
}

// branchMark starts a topic that only says whose the others of its commit are.
const branchMark = "@"

func branchTopic(id BranchID) Topic { return Topic(branchMark + strconv.FormatInt(int64(id), 10)) }

// Concerns says that the transaction is about the branches' money, so that it wakes no page of another. Zero is no branch.
// One that never says wakes them all.
func (tx *Tx) Concerns(branches ...BranchID) {
	for _, id := range branches {
		tx.Changed(branchTopic(id))
	}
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
	// branches is empty if it watches them all.
	branches []Topic
}

// Watch subscribes to the topics until the watcher is closed.
func (c *Changes) Watch(topics ...Topic) *Watcher { return c.WatchBranches(nil, topics...) }

// WatchBranches is Watch for someone who sees only some branches. With none given, it watches all.
func (c *Changes) WatchBranches(branches []BranchID, topics ...Topic) *Watcher {
	w := &Watcher{Ready: make(chan struct{}, 1), changes: c, wanted: topics, branches: collect.Map(branches, branchTopic)}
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
	namesBranches := !slices.Contains(topics, TopicDirectory) &&
		slices.ContainsFunc(topics, func(topic Topic) bool { return strings.HasPrefix(string(topic), branchMark) })
	for w := range c.watchers {
		if namesBranches && len(w.branches) > 0 &&
			!slices.ContainsFunc(w.branches, func(own Topic) bool { return slices.Contains(topics, own) }) {
			continue
		}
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
