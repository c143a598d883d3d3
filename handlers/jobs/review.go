package jobs

import (
	"errors"
	"time"
)

const reviewEvery = 2 * time.Second

// review notices what time alone changes, and keeps the attention inbox true. Every replica runs it; the write lock makes them agree.
func (r *Runner) review() {
	failing := false
	for r.sleep(reviewEvery, nil) {
		err := errors.Join(r.store.ExpireCharges(r.running), r.store.ReviewAttention(r.running))
		if err != nil && !failing && r.running.Err() == nil {
			r.log.Error("could not review what needs attention", "error", err)
		}
		failing = err != nil
	}
}
