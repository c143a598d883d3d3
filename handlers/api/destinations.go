package api

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/storage"
)

type destination struct {
	ID         string           `json:"id"`
	URL        string           `json:"url"`
	Mode       connections.Mode `json:"mode"`
	EventTypes []string         `json:"event_types"`
	BranchID   *string          `json:"branch_id"`
	BranchIDs  []string         `json:"branch_ids"` // null for all
	Enabled    bool             `json:"enabled"`
	CreatedAt  time.Time        `json:"created_at"`
	Secret     string           `json:"secret,omitempty"` // only when it is new
}

func presentDestination(d *connections.Destination) destination {
	return destination{
		ID:         d.ID.String(),
		URL:        d.ShownURL(),
		Mode:       d.Mode,
		EventTypes: d.EventTypes,
		BranchID:   storage.OrNull(d.Branches.Sole().String()),
		BranchIDs:  d.Branches.Listed(),
		Enabled:    d.Enabled,
		CreatedAt:  d.CreatedAt.Time(),
	}
}

func withNewSecret(d *connections.Destination) destination {
	body := presentDestination(d)
	body.Secret = d.Secrets(0)[0]
	return body
}

func (h API) ListDestinations(c echo.Context) error {
	page, err := pageOf(c, app.Directory(c).Destinations, func(d *connections.Destination) int64 { return int64(d.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, presentDestination)
}

func (h API) CreateDestination(c echo.Context) error {
	input, err := bind[forwarding.DestinationChange](c)
	if err != nil {
		return err
	}
	made, err := h.Forwarding.CreateDestination(c.Request().Context(), input)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, withNewSecret(made))
}

func (h API) GetDestination(c echo.Context, d *connections.Destination) error {
	return c.JSON(http.StatusOK, presentDestination(d))
}

func (h API) UpdateDestination(c echo.Context, d *connections.Destination) error {
	change, err := bind[forwarding.DestinationChange](c)
	if err != nil {
		return err
	}
	if d, err = h.Forwarding.UpdateDestination(c.Request().Context(), d.ID, change); err != nil {
		return err
	}
	return h.GetDestination(c, d)
}

func (h API) RotateDestination(c echo.Context, d *connections.Destination) error {
	input, err := bindOptional[rotation](c)
	if err != nil {
		return err
	}
	if d, err = h.Forwarding.RotateDestination(c.Request().Context(), d.ID, input.SecretLeaked); err != nil {
		return err
	}
	return c.JSON(http.StatusOK, withNewSecret(d))
}

func (h API) DeleteDestination(c echo.Context, d *connections.Destination) error {
	if err := h.Forwarding.DeleteDestination(c.Request().Context(), d.ID); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

type queued struct {
	Count int64 `json:"queued"`
}

func (h API) TestDestination(c echo.Context, d *connections.Destination) error {
	if err := h.Forwarding.SendTest(c.Request().Context(), d); err != nil {
		return err
	}
	return c.JSON(http.StatusAccepted, queued{1})
}

type resending struct {
	WebhookID string `json:"webhook_id"`
}

func (h API) Resend(c echo.Context, d *connections.Destination) error {
	input, err := bindOptional[resending](c)
	if err != nil {
		return err
	}
	count, err := h.Forwarding.Resend(c.Request().Context(), d, input.WebhookID)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusAccepted, queued{count})
}

type attempt struct {
	WebhookID    string                  `json:"webhook_id"`
	Type         string                  `json:"type"`
	Subject      string                  `json:"subject_id"`
	MessageState forwarding.ForwardState `json:"message_state"`
	Status       *int                    `json:"status"`
	Answer       string                  `json:"answer"`
	Milliseconds int64                   `json:"milliseconds"`
	CreatedAt    time.Time               `json:"created_at"`
}

func (h API) ListAttempts(c echo.Context, d *connections.Destination) error {
	page, err := h.ReadAttempts(c, d, c.QueryParam("order_id"))
	if err != nil {
		return err
	}
	return answerList(c, page, func(try *forwarding.Attempt) attempt {
		f := try.Forward
		return attempt{f.Ref, f.Type, f.Subject, f.State, storage.OrNull(try.Status), try.Answer.English, try.Took.Milliseconds(),
			try.CreatedAt.Time()}
	})
}
