package api

import (
	"cmp"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/handlers/checkout"
	"tillhook/handlers/manage"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/storage"
)

// Connections answers the routes for connections.
type Connections struct {
	connections *connections.Store
	manager     manage.Service
	checkout    checkout.Service
}

// NewConnections takes what it uses from the app.
func NewConnections(app *handlers.App) Connections {
	return Connections{
		connections: app.Store.Connections,
		manager:     app.Manager.Service(),
		checkout:    app.Checkout.Service(),
	}
}

type connection struct {
	ID               string           `json:"id"`
	Provider         string           `json:"provider"`
	Name             string           `json:"name"`
	Mode             connections.Mode `json:"mode"`
	Enabled          bool             `json:"enabled"`
	BaseURL          string           `json:"base_url"`
	MerchantID       *string          `json:"merchant_id"`
	MerchantDisabled bool             `json:"merchant_disabled"`
	HasCredentials   bool             `json:"has_credentials"`
	CreatedAt        time.Time        `json:"created_at"`
}

func presentConnection(c *connections.Connection) connection {
	return connection{
		ID: c.ID.String(), Provider: c.ProviderName, Name: c.Name, Mode: c.Mode, Enabled: c.Enabled, BaseURL: c.APIURL(),
		MerchantID: storage.OrNull(c.MerchantID), MerchantDisabled: c.MerchantDisabled(),
		HasCredentials: c.HasCredentials(), CreatedAt: c.CreatedAt.Time(),
	}
}

// ListConnections is GET /connections.
func (h Connections) ListConnections(c echo.Context) error {
	page, err := pageOf(c, handlers.Directory(c).Connections, func(c *connections.Connection) int64 { return int64(c.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, presentConnection)
}

// CreateConnection is POST /connections.
func (h Connections) CreateConnection(c echo.Context) error {
	input, err := bind[connections.NewConnection](c)
	if err != nil {
		return err
	}
	id, err := h.manager.CreateConnection(c.Request().Context(), input)
	if err != nil {
		return err
	}
	return h.answerConnection(c, http.StatusCreated, id)
}

// GetConnection is GET /connections/{id}.
func (h Connections) GetConnection(c echo.Context) error {
	return h.answerConnection(c, http.StatusOK, handlers.PathID[storage.ConnectionID](c))
}

type connectionChange struct {
	Name        *string           `json:"name"`
	Enabled     *bool             `json:"enabled"`
	BaseURL     *string           `json:"base_url"`
	Credentials map[string]string `json:"credentials"`
}

// UpdateConnection is PATCH /connections/{id}.
func (h Connections) UpdateConnection(c echo.Context, connection *connections.Connection) error {
	input, err := bind[connectionChange](c)
	if err != nil {
		return err
	}
	change := connections.ConnectionChange{Name: input.Name, Enabled: input.Enabled}
	if _, err := connection.Changed(change); err != nil {
		return err
	}
	// The saved keys are never sent to a new address, or changing it would be a way to read them.
	if input.BaseURL != nil && input.Credentials == nil {
		return errs.Invalid("credentials", "Give the credentials again with a new base_url.")
	}
	if input.Credentials != nil {
		access := connections.Access{BaseURL: *cmp.Or(input.BaseURL, &connection.BaseURL), Credentials: input.Credentials}
		if err := h.manager.SaveAccess(c.Request().Context(), connection, access); err != nil {
			return err
		}
	}
	if err := h.connections.UpdateConnection(c.Request().Context(), connection.ID, change); err != nil {
		return err
	}
	return h.GetConnection(c)
}

// DeleteConnection is DELETE /connections/{id}.
func (h Connections) DeleteConnection(c echo.Context, connection *connections.Connection) error {
	if err := h.checkout.EndLinkCodes(c.Request().Context(), connection.ID); err != nil {
		return err
	}
	if err := h.manager.DeleteConnection(c.Request().Context(), connection, c.QueryParam("only_here") == "true"); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

func (h Connections) answerConnection(c echo.Context, status int, id storage.ConnectionID) error {
	dir, err := h.connections.Directory(c.Request().Context())
	if err != nil {
		return err
	}
	found, err := dir.Connection(id)
	if err != nil {
		return err
	}
	return c.JSON(status, presentConnection(found))
}
