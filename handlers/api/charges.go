package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/views"
)

const idempotencyHeader = "Idempotency-Key"

func (a API) presentCharge(c *sales.Charge) sales.ChargeJSON { return c.JSON(a.PublicURL) }

// CreateCharge is POST /charges.
func (a API) CreateCharge(c echo.Context) error {
	input, err := bind[sales.NewCharge](c)
	if err != nil {
		return err
	}
	input.Owner, input.IdempotencyKey = handlers.ActorOf(c).Owner, c.Request().Header.Get(idempotencyHeader)
	made, err := a.Checkout.Charge(c.Request().Context(), input)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderLocation, "/api/v1/charges/"+made.Ref)
	// A request to pay that the payer's bank turned down was made all the same.
	turnedDown := made.Phase == sales.Declined && made.PaymentRef != "" && made.AsksAPayer()
	switch {
	case made.Phase == sales.Accepted || turnedDown:
		return c.JSON(http.StatusCreated, a.presentCharge(made))
	case made.Phase == sales.Declined:
		return providers.Failure(providers.Refused, "Charge "+made.Ref+" failed. "+made.Failure)
	}
	return providers.Failure(providers.NoAnswer, "The outcome of charge "+made.Ref+" is unknown. "+made.Failure)
}

// ListCharges is GET /charges.
func (a API) ListCharges(c echo.Context) error {
	page, err := a.ReadCharges(c)
	if err != nil {
		return err
	}
	return answerList(c, page, a.presentCharge)
}

// GetCharge is GET /charges/{id}.
func (a API) GetCharge(c echo.Context, found *sales.Charge) error {
	a.Lookout.Notice(found)
	return c.JSON(http.StatusOK, a.presentCharge(found))
}

// CancelCharge is POST /charges/{id}/cancel.
func (a API) CancelCharge(c echo.Context, found *sales.Charge) error {
	cancelled, _, err := a.Checkout.Cancel(c.Request().Context(), found)
	if err != nil {
		return err
	}
	return a.GetCharge(c, cancelled)
}

// AttachPayment is POST and DELETE /charges/{id}/payments/{payment}.
func (a API) AttachPayment(c echo.Context, found *sales.Charge) error {
	changed, err := a.Checkout.Attach(c.Request().Context(), found, c.Param("payment"), c.Request().Method == http.MethodPost)
	if err != nil {
		return err
	}
	return a.GetCharge(c, changed)
}

type screen struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Online bool   `json:"online"`
}

// ListScreens is GET /screens.
func (a API) ListScreens(c echo.Context) error {
	screens, err := a.Store.Sales.Screens(c.Request().Context())
	if err != nil {
		return err
	}
	page, err := pageOf(c, screens, func(s *sales.Screen) int64 { return int64(s.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, func(s *sales.Screen) screen { return screen{s.ID.String(), s.Name, s.Online(a.Store.DB.Now())} })
}

type refundRequest struct {
	Amount int64  `json:"amount"`
	Reason string `json:"reason"`
	IBAN   string `json:"iban"`
}

// Refund is POST /payments/{id}/refund.
func (a API) Refund(c echo.Context, page views.RefundPage) error {
	input, err := bind[refundRequest](c)
	if err != nil {
		return err
	}
	made, err := a.Checkout.Refund(c.Request().Context(), page.Connection, page.Payment, &sales.RefundRequest{
		Amount: input.Amount, Reason: input.Reason, IBAN: input.IBAN, OwnerName: handlers.ActorOf(c).Name, IdempotencyKey: c.Request().Header.Get(idempotencyHeader),
	})
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, map[string]string{"provider_ref": made.RefundRef, "state": string(made.State)})
}
