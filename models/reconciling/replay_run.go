package reconciling

import (
	"context"
	"errors"
	"strconv"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// RunState is how far a long piece of work has come.
type RunState string

const (
	RunRunning   RunState = "running"
	RunDone      RunState = "done"
	RunFailed    RunState = "failed"
	RunCancelled RunState = "cancelled"
)

// isRunning is the condition of a partial index on each kind of run.
const isRunning = "state = 'running'"

// ReplayRun is a bulk replay. It goes from the oldest match to the newest.
type ReplayRun struct {
	ID     storage.ReplayRunID
	Filter lists.DeliveryFilter `gorm:"serializer:json"`
	// Branches are those that its filter was kept to.
	Branches  branches.Set
	StartedBy string
	State     RunState
	Total     int64
	// ReachedID is the last delivery replayed. It commits with those replays, so a crash neither skips nor repeats.
	ReachedID  storage.DeliveryID
	Outcomes   map[ledger.Outcome]int64 `gorm:"serializer:json"`
	CreatedAt  calendar.Instant
	FinishedAt calendar.Instant
}

// Done is how many deliveries have been replayed.
func (r *ReplayRun) Done() int64 {
	var done int64
	for _, count := range r.Outcomes {
		done += count
	}
	return done
}

func (r *ReplayRun) Cursor() int64 { return int64(r.ID) }

// StartReplayRun queues a replay of what matches the filter now.
func (s *Store) StartReplayRun(ctx context.Context, filter lists.DeliveryFilter, by string) (*ReplayRun, error) {
	filter.WithBody = true
	tally, err := s.lists.TallyDeliveries(ctx, filter)
	if err != nil {
		return nil, err
	}
	if tally.Total == 0 {
		return nil, errs.Conflict("", "No delivery matches, so there is nothing to replay.")
	}
	var run *ReplayRun
	err = s.db.Write(ctx, func(tx *storage.Tx) (err error) {
		run, err = StartReplayRun(tx, filter, tally, by)
		return err
	})
	return run, err
}

// StartReplayRun queues a replay of the deliveries that were tallied, and of none that came since.
func StartReplayRun(tx *storage.Tx, filter lists.DeliveryFilter, tally lists.Tally, by string) (*ReplayRun, error) {
	filter.UpTo = tally.Newest
	run := &ReplayRun{
		ID: storage.ReplayRunID(tx.NextID()), Filter: filter, Branches: filter.Viewer.Set, StartedBy: by, State: RunRunning,
		Total: tally.Total, Outcomes: map[ledger.Outcome]int64{}, CreatedAt: tx.Now,
	}
	if err := tx.DB.Create(run).Error; err != nil {
		return nil, err
	}
	tx.Audit("replay.started", run.ID.String(), phrase.Say("deliveries: {}", strconv.FormatInt(run.Total, 10)))
	tx.Changed(storage.TopicRuns)
	return run, nil
}

// RunningReplays lists those that are not finished, oldest first.
func (s *Store) RunningReplays(ctx context.Context) (ids []storage.ReplayRunID, err error) {
	err = s.db.Read(ctx).Model(&ReplayRun{}).Where(isRunning).Order("id").Pluck("id", &ids).Error
	return ids, err
}

// replaysFor picks the runs that were kept to the viewer's branches, or to one of them.
func replaysFor(db *gorm.DB, viewer people.Viewer) *gorm.DB {
	if !viewer.Limited() {
		return db
	}
	each := collect.Map(viewer.IDs(), func(id storage.BranchID) branches.Set { return branches.Only(id) })
	return db.Where("branches IN ?", append(each, viewer.Set))
}

func (s *Store) ReplayRun(ctx context.Context, viewer people.Viewer, id storage.ReplayRunID) (*ReplayRun, error) {
	run, err := storage.Take[ReplayRun](replaysFor(s.db.Read(ctx), viewer).Where("id = ?", id), "There is no such replay.")
	if err == nil {
		run.Filter.Viewer = viewer.Within(run.Branches)
	}
	return run, err
}

func (s *Store) ReplayRuns(ctx context.Context, viewer people.Viewer, request storage.PageRequest) (storage.Page[ReplayRun], error) {
	return storage.ReadPage[ReplayRun](replaysFor(s.db.Read(ctx), viewer), request)
}

// NextToReplay returns the next few deliveries of a run: few enough not to keep webhooks waiting or fill memory.
func (s *Store) NextToReplay(ctx context.Context, run *ReplayRun) ([]*ledger.Delivery, error) {
	const maxRows, maxBytes = 100, 4 << 20
	var deliveries []*ledger.Delivery
	err := run.Filter.After(s.db.Read(ctx), run.ReachedID).Order("id").Limit(maxRows).Find(&deliveries).Error
	var size int64
	for i, delivery := range deliveries {
		if size += delivery.BodySize; size > maxBytes {
			return deliveries[:i+1], err
		}
	}
	return deliveries, err
}

// ErrRunMoved means that a run was cancelled, or advanced by another replica, since it was read.
var ErrRunMoved = errors.New("the run has moved on")

// AdvanceReplayRun records the replays of the next deliveries. With none, the run is done.
func AdvanceReplayRun(tx *storage.Tx, run *ReplayRun, originals, replays []*ledger.Delivery) error {
	from := run.ReachedID
	for i, replay := range replays {
		run.Outcomes[replay.Outcome]++
		run.ReachedID = originals[i].ID
	}
	if len(replays) == 0 {
		run.State, run.FinishedAt = RunDone, tx.Now
	}
	update := tx.DB.Where("state = ? AND reached_id = ?", RunRunning, from).Updates(run)
	if update.Error == nil && update.RowsAffected == 0 {
		return ErrRunMoved
	}
	tx.Changed(storage.TopicRuns)
	return update.Error
}

// CancelReplayRun stops a run. What it has replayed stays.
func (s *Store) CancelReplayRun(ctx context.Context, viewer people.Viewer, id storage.ReplayRunID) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		tx.Changed(storage.TopicRuns)
		update := replaysFor(tx.DB, viewer).Where("id = ? AND state = ?", id, RunRunning).
			Updates(&ReplayRun{State: RunCancelled, FinishedAt: tx.Now})
		if update.RowsAffected > 0 {
			tx.Audit("replay.cancelled", id.String())
		}
		return update.Error
	})
}

// StartedByNewSecret stands for a person's name, in a run that nobody asked for.
const StartedByNewSecret phrase.Wording = "Tillhook, once it had the new secret"
