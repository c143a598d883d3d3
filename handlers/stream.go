package handlers

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/storage"
)

// Streams tell open pages and screens what has changed.
type Streams struct {
	Renderer
	db          *storage.DB
	connections *connections.Store
	sessions    *Sessions
	closing     <-chan struct{}
}

// NewStreams takes what it uses from the app.
func NewStreams(app *App) Streams {
	return Streams{
		Renderer:    NewRenderer(app),
		db:          app.Store.DB,
		connections: app.Store.Connections,
		sessions:    app.Sessions,
		closing:     app.Closing,
	}
}

const (
	// The page's script takes two missed heartbeats to mean that the stream is down.
	heartbeatInterval = 4 * time.Second
	changeInterval    = 250 * time.Millisecond
	// Nobody reads a list that moves four times a second, and drawing it takes time from ingest.
	busyInterval = 2 * time.Second
)

// Stream tells an open page which topics have changed, and nothing else. The page then fetches its own fragments.
// A page names its topics, so that a change which it does not show never delays one that it does.
func (h Streams) Stream(c echo.Context) error {
	topics := storage.PageTopics
	if named := strings.Fields(c.QueryParam("topics")); len(named) > 0 {
		topics = slices.DeleteFunc(slices.Clone(topics), func(topic storage.Topic) bool { return !slices.Contains(named, string(topic)) })
	}
	return h.stream(c, topics, func() bool {
		session, err := h.sessions.Current(c)
		dir, dirErr := h.connections.Directory(c.Request().Context())
		return err == nil && dirErr == nil && session.User.Role == ActorOf(c).Role && !dir.MustEnrol(session.User)
	})
}

// stream runs until the reader leaves, or is no longer allowed.
func (h Streams) stream(c echo.Context, topics []storage.Topic, stillAllowed func() bool) error {
	watcher, access := h.db.Changes.Watch(topics...), h.db.Changes.Watch(storage.TopicAccess)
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
	if !slices.Contains(topics, storage.TopicCharges) && ActorOf(c).Role != "" { // otherwise a customer is waiting
		longestRest = busyInterval
	}
	for open := send("heartbeat", "-"); open; {
		select {
		case <-c.Request().Context().Done():
			open = false
		case <-h.closing:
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
