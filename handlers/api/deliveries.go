package api

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/ledger"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

type delivery struct {
	ID           string           `json:"id"`
	ConnectionID string           `json:"connection_id"`
	EndpointID   *string          `json:"endpoint_id"`
	Origin       ledger.Origin    `json:"origin"`
	ReplayOf     *string          `json:"replay_of"`
	Signature    ledger.Signature `json:"signature"`
	Cause        *providers.Cause `json:"cause"`
	Outcome      ledger.Outcome   `json:"outcome"`
	Detail       *string          `json:"detail"`
	EventType    string           `json:"event_type"`
	EventID      *string          `json:"event_id"`
	RecordID     *string          `json:"record_id"`
	ProviderRef  *string          `json:"provider_ref"`
	Amount       *int64           `json:"amount"`
	Currency     *string          `json:"currency"`
	Address      *string          `json:"address"`
	ReceivedAt   time.Time        `json:"received_at"`
}

func presentDelivery(d *ledger.Delivery) delivery {
	return delivery{
		ID: d.ID.String(), ConnectionID: d.ConnectionID.String(), EndpointID: storage.OrNull(d.EndpointID.String()),
		Origin: d.Origin, ReplayOf: storage.OrNull(d.ReplayOf.String()),
		Signature: d.Signature, Cause: storage.OrNull(d.Cause), Outcome: d.Outcome, Detail: storage.OrNull(d.Detail.English),
		EventType: d.EventType, EventID: storage.OrNull(d.EventID.String()), RecordID: storage.OrNull(ledger.RecordID(d.Kind, d.RecordID)),
		ProviderRef: storage.OrNull(d.ProviderRef), Amount: d.Amount, Currency: storage.OrNull(d.Currency),
		Address: storage.OrNull(d.Address), ReceivedAt: d.ReceivedAt.Time(),
	}
}

func (h API) ListDeliveries(c echo.Context) error {
	page, err := h.ReadDeliveries(c)
	if err != nil {
		return err
	}
	return answerList(c, page, presentDelivery)
}

func (h API) GetDelivery(c echo.Context, found *ledger.Delivery) error {
	return c.JSON(http.StatusOK, presentDelivery(found))
}

func (h API) ReplayDelivery(c echo.Context, d *ledger.Delivery) error {
	replay, err := h.Ingest.Replay(c.Request().Context(), d.ID)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, presentDelivery(replay))
}

type voiding struct {
	Reason string `json:"reason"`
}

func (h API) VoidEvent(c echo.Context) error {
	input, err := bind[voiding](c)
	if err != nil {
		return err
	}
	id := app.PathID[storage.EventID](c)
	if err := h.Intake.VoidEvent(c.Request().Context(), id, input.Reason, app.ActorOf(c).Name); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}
