package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/services/checkout"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/refunds"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

const idempotencyHeader = "Idempotency-Key"

func (h API) presentCharge(c echo.Context) func(*sales.Charge) sales.ChargeJSON {
	return func(charge *sales.Charge) sales.ChargeJSON { return charge.JSON(app.Directory(c), h.PublicURL) }
}

func (h API) CreateCharge(c echo.Context) error {
	input, err := bind[sales.NewCharge](c)
	if err != nil {
		return err
	}
	input.Owner, input.IdempotencyKey = app.ActorOf(c).Owner, c.Request().Header.Get(idempotencyHeader)
	input.Viewer = app.ViewerOf(c)
	made, err := h.Checkout.Charge(c.Request().Context(), input)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderLocation, "/api/v1/charges/"+made.Ref)
	// A request to pay that the payer's bank turned down was made all the same.
	turnedDown := made.Phase == sales.Declined && made.PaymentRef != "" && made.AsksAPayer()
	switch {
	case made.Phase == sales.Accepted || turnedDown:
		return c.JSON(http.StatusCreated, h.presentCharge(c)(made))
	case made.Phase == sales.Declined:
		return providers.NewError(providers.Refused, phrase.Verbatim("Charge "+made.Ref+" failed. "+made.Failure.English))
	}
	return providers.NewError(providers.NoAnswer, phrase.Verbatim("The outcome of charge "+made.Ref+" is unknown. "+made.Failure.English))
}

func (h API) ListCharges(c echo.Context) error {
	page, err := h.ReadCharges(c)
	if err != nil {
		return err
	}
	return answerList(c, page, h.presentCharge(c))
}

func (h API) GetCharge(c echo.Context, found *sales.Charge) error {
	h.ShownCharges.AddPolled([]*sales.Charge{found})
	return c.JSON(http.StatusOK, h.presentCharge(c)(found))
}

func (h API) CancelCharge(c echo.Context, found *sales.Charge) error {
	cancelled, _, err := h.Checkout.Cancel(c.Request().Context(), found)
	if err != nil {
		return err
	}
	return h.GetCharge(c, cancelled)
}

// SimulateCustomer answers with the charge, which may not yet have heard.
func (h API) SimulateCustomer(c echo.Context, found *sales.Charge) error {
	play, err := bind[checkout.Play](c)
	if err != nil {
		return err
	}
	if err := h.Checkout.Simulate(c.Request().Context(), found, play, h.SimulatedCustomer); err != nil {
		return err
	}
	if found, err = h.Sales.ChargeNumbered(c.Request().Context(), found.ID); err != nil {
		return err
	}
	return c.JSON(http.StatusAccepted, h.presentCharge(c)(found))
}

// AttachPayment is POST and DELETE /charges/{id}/payments/{payment}.
func (h API) AttachPayment(c echo.Context, found *sales.Charge) error {
	changed, err := h.Checkout.Attach(c.Request().Context(), found, c.Param("payment"), c.Request().Method == http.MethodPost)
	if err != nil {
		return err
	}
	return h.GetCharge(c, changed)
}

type screen struct {
	ID       string  `json:"id"`
	Name     string  `json:"name"`
	Online   bool    `json:"online"`
	BranchID *string `json:"branch_id"`
}

func (h API) ListScreens(c echo.Context) error {
	screens, err := h.Sales.Screens(c.Request().Context(), app.ViewerOf(c))
	if err != nil {
		return err
	}
	page, err := pageOf(c, screens, func(s *sales.Screen) int64 { return int64(s.ID) })
	if err != nil {
		return err
	}
	return answerList(c, page, func(s *sales.Screen) screen {
		return screen{s.ID.String(), s.Name, s.Online(h.DB.Now()), storage.OrNull(s.BranchID.String())}
	})
}

type refundRequest struct {
	Amount int64  `json:"amount"`
	Reason string `json:"reason"`
	IBAN   string `json:"iban"`
}

func (h API) Refund(c echo.Context) error {
	payment, err := h.History.Record(c.Request().Context(), state.Payment, c.Param("id"), app.ViewerOf(c))
	if err != nil {
		return err
	}
	input, err := bind[refundRequest](c)
	if err != nil {
		return err
	}
	made, err := h.Checkout.Refund(c.Request().Context(), app.Directory(c).AnyConnection(payment.ConnectionID), payment,
		&refunds.RefundRequest{
			Amount:         input.Amount,
			Reason:         input.Reason,
			IBAN:           input.IBAN,
			OwnerName:      app.ActorOf(c).Name,
			IdempotencyKey: c.Request().Header.Get(idempotencyHeader),
		})
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, map[string]string{"provider_ref": made.RefundRef, "state": string(made.State)})
}
