package api

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models"
	"tillhook/models/state"
)

type record struct {
	ID            string      `json:"id"`
	ConnectionID  string      `json:"connection_id"`
	Provider      string      `json:"provider"`
	Mode          models.Mode `json:"mode"`
	ProviderRef   string      `json:"provider_ref"`
	State         state.State `json:"state"`
	Amount        *int64      `json:"amount"`
	Currency      *string     `json:"currency"`
	Fee           *int64      `json:"fee"`
	AmountsDiffer bool        `json:"amounts_differ"`
	Sample        bool        `json:"sample"`
	OccurredAt    time.Time   `json:"occurred_at"`
	*paymentMembers
	*refundMembers
}

type paymentMembers struct {
	OrderID             string `json:"order_id"`
	EndToEndID          string `json:"end_to_end_id"`
	RefundedAmount      int64  `json:"refunded_amount"`
	RefundedAmountKnown bool   `json:"refunded_amount_known"`
	PayerName           string `json:"payer_name"`
	Disputed            bool   `json:"disputed"`
}

type refundMembers struct {
	PaymentRef string  `json:"payment_ref"`
	PaymentID  *string `json:"payment_id"`
}

// presentRecord takes the payment that a refund returns, where that has come.
func presentRecord(dir *models.Directory, r, payment *models.Record) record {
	connection := dir.AnyConnection(r.ConnectionID)
	shown := record{
		ID: r.PublicID(), ConnectionID: r.ConnectionID.String(), Provider: connection.ProviderName, Mode: connection.Mode,
		ProviderRef: r.ProviderRef, State: r.State, Amount: r.Amount, Currency: orNull(r.Currency), Fee: r.Details.Fee,
		AmountsDiffer: r.AmountsDiffer, Sample: r.Sample, OccurredAt: r.OccurredAt.Time(),
	}
	if r.Kind == state.Payment {
		shown.paymentMembers = &paymentMembers{
			OrderID: r.Details.OrderID, EndToEndID: r.Details.EndToEndID, PayerName: r.Details.PayerName,
			RefundedAmount: r.RefundedAmount, RefundedAmountKnown: !r.RefundedAmountUnknown(), Disputed: r.Disputed,
		}
	}
	if r.Kind == state.Refund {
		shown.refundMembers = &refundMembers{PaymentRef: r.PaymentRef}
		if payment != nil {
			shown.PaymentID = new(payment.PublicID())
		}
	}
	return shown
}

// ListRecords is GET /payments, /refunds, /settlements and /cashouts.
func (a API) ListRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		page, err := a.ReadRecords(c, kind)
		if err != nil {
			return err
		}
		present, err := a.recordPresenter(c, page.Items...)
		if err != nil {
			return err
		}
		return answerList(c, page, present)
	}
}

// GetRecord is GET /payments/{id} and its like.
func (a API) GetRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		found, err := a.Store.Record(c.Request().Context(), kind, c.Param("id"), handlers.ActorOf(c).Role)
		if err != nil {
			return err
		}
		if found.State == "" {
			return &models.Error{Code: models.CodeNotFound, Message: "Every event of this " + string(kind) + " has been voided."}
		}
		present, err := a.recordPresenter(c, found)
		if err != nil {
			return err
		}
		return c.JSON(http.StatusOK, present(found))
	}
}

func (a API) recordPresenter(c echo.Context, records ...*models.Record) (func(*models.Record) record, error) {
	payments, err := a.Store.PaymentsOf(c.Request().Context(), records...)
	if err != nil {
		return nil, err
	}
	// Read after the records, so that it has the connection of each.
	dir, err := a.Store.Directory(c.Request().Context())
	return func(r *models.Record) record { return presentRecord(dir, r, payments[r.ID]) }, err
}
