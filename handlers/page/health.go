package page

import (
	"net/http"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/services/manage"
)

// Alive answers as long as the process does.
func (h *Site) Alive(c echo.Context) error { return c.String(http.StatusOK, "ok\n") }

// readiness remembers the last trial write, since anyone may ask and each one costs a sync.
type readiness struct {
	sync.Mutex
	until time.Time
	err   error
}

// Ready answers 200 only while the database takes writes.
func (h *Site) Ready(c echo.Context) error {
	c.Response().Header().Set(manage.InstallHeader, h.DB.InstallID())
	c.Response().Header().Set(manage.ServerHeader, h.Manager.ServerID)
	r := &h.readiness
	r.Lock()
	if time.Now().After(r.until) {
		if r.err = h.DB.CanWrite(c.Request().Context()); r.err != nil {
			h.Log.Error("not ready: cannot write to the database", "error", r.err)
		}
		r.until = time.Now().Add(500 * time.Millisecond)
	}
	err := r.err
	r.Unlock()
	if err != nil {
		return c.String(http.StatusServiceUnavailable, "cannot write to the database\n")
	}
	return c.String(http.StatusOK, "ok\n")
}
