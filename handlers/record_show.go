package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/state"
	"tillhook/views"
)

// ShowRecord is the page of one payment, refund, settlement or cashout.
func (a *App) ShowRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		ctx := c.Request().Context()
		record, err := a.Store.Ledger.Record(ctx, kind, c.Param("id"), ActorOf(c).Role)
		if err != nil {
			return err
		}
		payments, err := a.Store.Ledger.PaymentsOf(ctx, record)
		if err != nil {
			return err
		}
		timeline, err := a.Store.Ledger.Timeline(ctx, record, ActorOf(c).Role)
		if err != nil {
			return err
		}
		check, err := a.Store.Ledger.LastCheck(ctx, record)
		if err != nil {
			return err
		}
		charge, err := a.Store.Sales.ChargeNumbered(ctx, record.ChargeID)
		if err != nil {
			return err
		}
		refundable, err := a.Store.Sales.Refundable(ctx, record)
		if err != nil {
			return err
		}
		return a.show(c, views.Record(views.RecordPage{Charge: charge, Refundable: refundable, Record: record, Payment: payments[record.ID], Timeline: timeline, Check: check}))
	}
}
