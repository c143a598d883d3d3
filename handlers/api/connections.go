package api

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/storage"
)

type connection struct {
	ID               string           `json:"id"`
	Provider         string           `json:"provider"`
	Name             string           `json:"name"`
	Mode             connections.Mode `json:"mode"`
	Enabled          bool             `json:"enabled"`
	BaseURL          string           `json:"base_url,omitempty"`
	BranchID         *string          `json:"branch_id"`
	MerchantID       *string          `json:"merchant_id"`
	MerchantDisabled bool             `json:"merchant_disabled"`
	HasCredentials   bool             `json:"has_credentials"`
	CreatedAt        time.Time        `json:"created_at"`
}

func presentConnection(c *connections.Connection) connection {
	return connection{
		ID: c.ID.String(), Provider: c.ProviderName, Name: c.Name, Mode: c.Mode, Enabled: c.Enabled, BaseURL: c.APIURL(),
		MerchantID: storage.OrNull(c.MerchantID), MerchantDisabled: c.MerchantDisabled(),
		HasCredentials: c.HasCredentials(), CreatedAt: c.CreatedAt.Time(), BranchID: storage.OrNull(c.BranchID.String()),
	}
}

// ListConnections gives those who only sell the ones that they may sell on, with nothing of where the provider is reached.
func (h API) ListConnections(c echo.Context) error {
	all, isAdmin := slices.Clone(app.Directory(c).Connections), app.ActorOf(c).Role == people.Admin
	all = slices.DeleteFunc(all, func(c *connections.Connection) bool { return !isAdmin && !c.Charges() })
	page, err := pageOf(c, all, func(c *connections.Connection) int64 { return int64(c.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, func(c *connections.Connection) connection {
		shown := presentConnection(c)
		if !isAdmin {
			shown.BaseURL, shown.MerchantID = "", nil
		}
		return shown
	})
}

type newConnection struct {
	connections.NewConnection
	BranchID string `json:"branch_id"`
}

func (h API) CreateConnection(c echo.Context) error {
	input, err := bind[newConnection](c)
	if err != nil {
		return err
	}
	branch, err := app.Directory(c).ReadBranch(input.BranchID)
	if err != nil {
		return err
	}
	id, err := h.Manager.CreateConnection(c.Request().Context(), input.NewConnection)
	if err == nil && branch != branches.None {
		err = h.Intake.PlaceConnection(c.Request().Context(), id, branch)
	}
	if err != nil {
		return err
	}
	return h.answerConnection(c, http.StatusCreated, id)
}

func (h API) GetConnection(c echo.Context) error {
	return h.answerConnection(c, http.StatusOK, app.PathID[storage.ConnectionID](c))
}

type connectionChange struct {
	Name        *string                          `json:"name"`
	Enabled     *bool                            `json:"enabled"`
	BaseURL     *string                          `json:"base_url"`
	Credentials map[string]string                `json:"credentials"`
	BranchID    connections.BranchChoice[string] `json:"branch_id"`
}

func (h API) UpdateConnection(c echo.Context, connection *connections.Connection) error {
	input, err := bind[connectionChange](c)
	if err != nil {
		return err
	}
	change := connections.ConnectionChange{Name: input.Name, Enabled: input.Enabled}
	branch, branchErr := app.Directory(c).ReadBranch(input.BranchID.Value)
	if _, err := connection.Changed(change); cmp.Or(err, branchErr) != nil {
		return cmp.Or(err, branchErr)
	}
	// The saved keys are never sent to a new address, or changing it would be a way to read them.
	if input.BaseURL != nil && input.Credentials == nil {
		return errs.Invalid("credentials", "Give the credentials again with a new base_url.")
	}
	if input.Credentials != nil {
		access := connections.Access{BaseURL: *cmp.Or(input.BaseURL, &connection.BaseURL), Credentials: input.Credentials}
		if err := h.Manager.SaveAccess(c.Request().Context(), connection, access); err != nil {
			return err
		}
	}
	err = h.Connections.UpdateConnection(c.Request().Context(), connection.ID, change)
	if err == nil && input.BranchID.IsGiven {
		err = h.Intake.PlaceConnection(c.Request().Context(), connection.ID, branch)
	}
	if err != nil {
		return err
	}
	return h.GetConnection(c)
}

func (h API) DeleteConnection(c echo.Context, connection *connections.Connection) error {
	if err := h.Checkout.EndLinkCodes(c.Request().Context(), connection.ID); err != nil {
		return err
	}
	if err := h.Manager.DeleteConnection(c.Request().Context(), connection, c.QueryParam("only_here") == "true"); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

type merchant struct {
	ID           string  `json:"id"`
	Name         string  `json:"name"`
	Disabled     bool    `json:"disabled"`
	ConnectionID *string `json:"connection_id"`
}

// ListMerchants is GET /connections/{id}/merchants. It has them all, since the provider has been asked for them all.
func (h API) ListMerchants(c echo.Context, connection *connections.Connection) error {
	listed, err := h.Manager.Merchants(c.Request().Context(), connection)
	if err != nil {
		return err
	}
	answer := list[merchant]{Items: make([]merchant, len(listed))}
	for i, m := range listed {
		answer.Items[i] = merchant{ID: m.ID, Name: m.Name, Disabled: m.Disabled}
		if own := connection.Account.Named(m.ID); own != nil {
			answer.Items[i].ConnectionID = new(own.ID.String())
		}
	}
	return c.JSON(http.StatusOK, answer)
}

type merchantChoice struct {
	MerchantIDs   []string `json:"merchant_ids"`
	BranchForEach bool     `json:"branch_for_each"`
}

func (h API) TakeMerchants(c echo.Context, sharing *connections.Connection) error {
	input, err := bind[merchantChoice](c)
	if err != nil {
		return err
	}
	if len(input.MerchantIDs) == 0 {
		return errs.Invalid("merchant_ids", "Choose at least one merchant.")
	}
	ids, err := h.Manager.TakeMerchants(c.Request().Context(), sharing, input.MerchantIDs)
	if err == nil && input.BranchForEach {
		err = h.Intake.BranchForEach(c.Request().Context(), ids)
	}
	if err != nil {
		return err
	}
	dir, err := h.Connections.Directory(c.Request().Context())
	if err != nil {
		return err
	}
	answer := list[connection]{Items: make([]connection, len(ids))}
	for i, id := range ids {
		answer.Items[i] = presentConnection(dir.AnyConnection(id))
	}
	return c.JSON(http.StatusCreated, answer)
}

func (h API) answerConnection(c echo.Context, status int, id storage.ConnectionID) error {
	dir, err := h.Connections.Directory(c.Request().Context())
	if err != nil {
		return err
	}
	found, err := dir.Connection(id)
	if err != nil {
		return err
	}
	return c.JSON(status, presentConnection(found))
}
