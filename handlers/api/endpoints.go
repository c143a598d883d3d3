package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/handlers/manage"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/storage"
)

// Endpoints answers the routes for endpoints.
type Endpoints struct {
	connections *connections.Store
	manager     manage.Service
	publicURL   string
}

// NewEndpoints takes what it uses from the app.
func NewEndpoints(app *handlers.App) Endpoints {
	return Endpoints{
		connections: app.Store.Connections,
		manager:     app.Manager.Service(),
		publicURL:   app.PublicURL,
	}
}

type endpoint struct {
	ID               string    `json:"id"`
	ConnectionID     string    `json:"connection_id"`
	Name             string    `json:"name"`
	URL              string    `json:"url"`
	Enabled          bool      `json:"enabled"`
	Registered       bool      `json:"registered"`
	EventTypes       []string  `json:"event_types"`
	HasSecret        bool      `json:"has_secret"`
	AllowedAddresses []string  `json:"allowed_addresses"`
	CreatedAt        time.Time `json:"created_at"`
}

func (h Endpoints) presentEndpoint(e *connections.Endpoint) endpoint {
	return endpoint{
		ID: e.ID.String(), ConnectionID: e.ConnectionID.String(), Name: e.Name, URL: e.URL(h.publicURL), Enabled: e.Enabled,
		Registered: e.Managed(), EventTypes: e.Events,
		HasSecret: e.CurrentSecret() != nil, AllowedAddresses: strings.Fields(e.AllowedAddresses), CreatedAt: e.CreatedAt.Time(),
	}
}

// ListEndpoints is GET /endpoints.
func (h Endpoints) ListEndpoints(c echo.Context) error {
	endpoints := handlers.Directory(c).Endpoints()
	if wanted := c.QueryParam("connection_id"); wanted != "" {
		named, _ := handlers.Directory(c).Connection(storage.ParseID[storage.ConnectionID](wanted))
		endpoints = slices.DeleteFunc(endpoints, func(e *connections.Endpoint) bool {
			return named == nil || e.Connection.Account != named.Account
		})
	}
	slices.SortFunc(endpoints, func(a, b *connections.Endpoint) int { return cmp.Compare(a.ID, b.ID) })
	page, err := pageOf(c, endpoints, func(e *connections.Endpoint) int64 { return int64(e.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, h.presentEndpoint)
}

type newEndpoint struct {
	ConnectionID string   `json:"connection_id"`
	Name         string   `json:"name"`
	Secret       string   `json:"secret"`
	Register     bool     `json:"register"`
	EventTypes   []string `json:"event_types"`
}

// CreateEndpoint is POST /endpoints.
func (h Endpoints) CreateEndpoint(c echo.Context) error {
	input, err := bind[newEndpoint](c)
	if err != nil {
		return err
	}
	connection, err := handlers.Directory(c).Connection(storage.ParseID[storage.ConnectionID](input.ConnectionID))
	if err != nil {
		return errs.Faulty("connection_id", err)
	}
	id, err := h.manager.CreateEndpoint(c.Request().Context(), connection,
		connections.NewEndpoint{Name: input.Name, Secret: input.Secret, Events: input.EventTypes}, input.Register)
	if err != nil {
		return err
	}
	return h.answerEndpoint(c, http.StatusCreated, id)
}

// GetEndpoint is GET /endpoints/{id}.
func (h Endpoints) GetEndpoint(c echo.Context) error {
	return h.answerEndpoint(c, http.StatusOK, handlers.PathID[storage.EndpointID](c))
}

// UpdateEndpoint is PATCH /endpoints/{id}.
func (h Endpoints) UpdateEndpoint(c echo.Context, e *connections.Endpoint) error {
	change, err := bind[connections.EndpointChange](c)
	if err != nil {
		return err
	}
	if err := h.manager.UpdateEndpoint(c.Request().Context(), e, change); err != nil {
		return err
	}
	return h.GetEndpoint(c)
}

// RegisterEndpoint is POST /endpoints/{id}/register.
func (h Endpoints) RegisterEndpoint(c echo.Context, e *connections.Endpoint) error {
	if err := h.manager.Register(c.Request().Context(), e); err != nil {
		return err
	}
	return h.GetEndpoint(c)
}

type rotation struct {
	SecretLeaked bool `json:"secret_leaked"`
}

// RotateSecret is POST /endpoints/{id}/rotate. Its body is optional.
func (h Endpoints) RotateSecret(c echo.Context, e *connections.Endpoint) error {
	input, err := bindOptional[rotation](c)
	if err != nil {
		return err
	}
	if err := h.manager.Rotate(c.Request().Context(), e, input.SecretLeaked); err != nil {
		return err
	}
	return h.GetEndpoint(c)
}

// DeleteEndpoint is DELETE /endpoints/{id}.
func (h Endpoints) DeleteEndpoint(c echo.Context, e *connections.Endpoint) error {
	if err := h.manager.DeleteEndpoint(c.Request().Context(), e, c.QueryParam("only_here") == "true"); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

func (h Endpoints) answerEndpoint(c echo.Context, status int, id storage.EndpointID) error {
	dir, err := h.connections.Directory(c.Request().Context())
	if err != nil {
		return err
	}
	found, err := dir.Endpoint(id)
	if err != nil {
		return err
	}
	return c.JSON(status, h.presentEndpoint(found))
}
