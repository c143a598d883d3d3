package handlers

import (
	"fmt"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/models"
)

const (
	// The page's script takes two missed heartbeats to mean that the stream is down.
	heartbeatInterval = 4 * time.Second
	changeInterval    = 250 * time.Millisecond
)

// Stream tells an open page which topics have changed, and nothing else. The page then fetches its own fragments.
func (a *App) Stream(c echo.Context) error {
	watcher := a.Store.Changes.Watch(models.PageTopics...)
	defer watcher.Close()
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
	for open := send("heartbeat", "-"); open; {
		select {
		case <-c.Request().Context().Done():
			open = false
		case <-a.Closing:
			open = false
		case <-heartbeat.C:
			_, err := a.Sessions.User(c)
			open = err == nil && send("heartbeat", "-")
		case <-ready:
			if topics := watcher.Take(); len(topics) > 0 {
				open = send("changed", models.JoinTopics(topics...))
				ready, rested = nil, time.After(changeInterval)
			}
		case <-rested:
			ready, rested = watcher.Ready, nil
		}
	}
	return nil
}
