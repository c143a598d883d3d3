package handlers

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/ingest"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/storage"
	"tillhook/views"
)

// ShowDelivery is a delivery's page.
func (a *App) ShowDelivery(c echo.Context) error {
	ctx := c.Request().Context()
	delivery, err := a.Store.Ledger.Delivery(ctx, PathID[storage.DeliveryID](c))
	if err != nil {
		return err
	}
	page := views.DeliveryPage{Delivery: delivery, Status: ingest.StatusOf(delivery)}
	page.Message, err = a.Store.Ledger.Message(ctx, delivery)
	if page.Pruned = errors.Is(err, ledger.ErrBodyPruned); err != nil && !page.Pruned {
		return err
	}
	if page.Others, err = a.Store.Lists.OtherArrivals(ctx, delivery); err != nil {
		return err
	}
	if page.Record, err = a.Store.Ledger.RecordNamedBy(ctx, delivery); err != nil {
		return err
	}
	if page.Question, err = a.Store.Reconciling.ConfirmationOf(ctx, delivery); err != nil {
		return err
	}
	if delivery.EventID != 0 {
		if page.Event, err = a.Store.Ledger.Event(ctx, delivery.EventID); err != nil {
			return err
		}
	}
	return a.show(c, views.Delivery(page))
}

// DownloadBody gives the exact bytes, and only as a download: a stranger may have written them.
func (a *App) DownloadBody(c echo.Context) error {
	delivery, err := a.Store.Ledger.Delivery(c.Request().Context(), PathID[storage.DeliveryID](c))
	if err != nil {
		return err
	}
	if !delivery.HasBody() {
		return &errs.Error{Code: errs.CodeNotFound, Message: "This delivery's body was over the limit of 1 MiB, so it was not kept."}
	}
	message, err := a.Store.Ledger.Message(c.Request().Context(), delivery)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="`+views.BodyFileName(delivery)+`"`)
	return c.Blob(http.StatusOK, echo.MIMEOctetStream, message.Body)
}
