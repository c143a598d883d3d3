package handlers

import (
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/manage"
	"tillhook/models/storage"
)

// HealthChecks answer whatever watches the server.
type HealthChecks struct {
	db        *storage.DB
	log       *slog.Logger
	readiness *readiness
}

// NewHealthChecks takes what it uses from the app.
func NewHealthChecks(app *App) HealthChecks {
	return HealthChecks{
		db:        app.Store.DB,
		log:       app.Log,
		readiness: &app.readiness,
	}
}

// Alive answers as long as the process does.
func (h HealthChecks) Alive(c echo.Context) error { return c.String(http.StatusOK, "ok\n") }

// readiness remembers the last trial write, since anyone may ask and each one costs a sync.
type readiness struct {
	sync.Mutex
	until time.Time
	err   error
}

// InstallHeader lets `tillhook doctor` tell that the public URL leads to this install and no other.
const InstallHeader = manage.InstallHeader

// Ready answers 200 only while the database takes writes.
func (h HealthChecks) Ready(c echo.Context) error {
	c.Response().Header().Set(InstallHeader, h.db.InstallID())
	r := h.readiness
	r.Lock()
	if time.Now().After(r.until) {
		if r.err = h.db.CanWrite(c.Request().Context()); r.err != nil {
			h.log.Error("not ready: cannot write to the database", "error", r.err)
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
