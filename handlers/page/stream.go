package page

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/capacity"
	"tillhook/models/storage"
)

const (
	// The page's script takes two missed heartbeats to mean that the stream is down.
	heartbeatInterval = 4 * time.Second
	changeInterval    = 250 * time.Millisecond
	// Nobody reads a list that moves four times a second, and drawing it takes time from ingest.
	busyInterval = 2 * time.Second
)

// Stream tells an open page which topics have changed, and nothing else. The page then fetches its own fragments.
// A page names its topics, so that a change which it does not show never delays one that it does.
func (h *Site) Stream(c echo.Context) error {
	topics := storage.PageTopics
	if named := strings.Fields(c.QueryParam("topics")); len(named) > 0 {
		topics = slices.DeleteFunc(slices.Clone(topics), func(topic storage.Topic) bool { return !slices.Contains(named, string(topic)) })
	}
	return h.StreamTopics(c, capacity.ForPerson(app.SessionOf(c).User.ID.String()), topics, func() bool {
		session, err := h.Sessions.Current(c)
		dir, dirErr := h.Connections.Directory(c.Request().Context())
		return err == nil && dirErr == nil && session.User.Viewer() == app.ActorOf(c).Viewer && !dir.MustEnrol(session.User)
	})
}

// StreamTopics runs until the reader leaves, or is no longer allowed. A page that is refused a stream polls.
func (h *Site) StreamTopics(c echo.Context, shares []capacity.Share, topics []storage.Topic, stillAllowed func() bool) error {
	leave, opened := h.Capacity.OpenStream(shares)
	if !opened {
		c.Response().Header().Set(echo.HeaderRetryAfter, "30")
		return c.NoContent(http.StatusTooManyRequests)
	}
	defer leave()
	capacity.Keep(c.Request().Context())
	watcher, access := h.DB.Changes.WatchBranches(app.ViewerOf(c).IDs(), topics...), h.DB.Changes.Watch(storage.TopicAccess)
	defer watcher.Close()
	defer access.Close()
	response := c.Response()
	response.Header().Set(echo.HeaderContentType, "text/event-stream")
	response.Header().Set("X-Accel-Buffering", "no")
	control := http.NewResponseController(response.Writer)
	send := func(event, data string) bool {
		_ = control.SetWriteDeadline(time.Now().Add(2 * heartbeatInterval)) // not every writer has deadlines
		_, err := fmt.Fprintf(response, "event: %s\ndata: %s\n\n", event, data)
		return err == nil && control.Flush() == nil
	}

	heartbeat := time.NewTicker(heartbeatInterval)
	defer heartbeat.Stop()
	ready := watcher.Ready
	var rested <-chan time.Time
	rest, longestRest := changeInterval, changeInterval
	if !slices.Contains(topics, storage.TopicCharges) && app.ActorOf(c).Role != "" { // otherwise a customer is waiting
		longestRest = busyInterval
	}
	for open := send("heartbeat", "-"); open; {
		select {
		case <-c.Request().Context().Done():
			open = false
		case <-h.Closing:
			open = false
		case <-heartbeat.C:
			open = stillAllowed() && send("heartbeat", "-")
		case <-access.Ready:
			access.Take()
			open = stillAllowed()
		case <-ready:
			if topics := watcher.Take(); len(topics) > 0 {
				open = send("changed", storage.JoinTopics(topics...))
				ready, rested = nil, time.After(rest)
			}
		case <-rested:
			ready, rested = watcher.Ready, nil
			if rest = min(rest+rest/4, longestRest); len(ready) == 0 {
				rest = changeInterval
			}
		}
	}
	return nil
}
