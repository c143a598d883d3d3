package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/storage"
	"tillhook/views"
)

// VoidEventForm asks for the reason.
func (h EndpointPages) VoidEventForm(c echo.Context) error {
	event, record, err := h.eventAndRecord(c)
	if err != nil {
		return err
	}
	return h.show(c, views.VoidEvent(event, record, views.Form{}))
}

// VoidEvent voids it, and shows the record as it is without it.
func (h EndpointPages) VoidEvent(c echo.Context) error {
	event, record, err := h.eventAndRecord(c)
	if err != nil {
		return err
	}
	if err := h.intake.VoidEvent(c.Request().Context(), event.ID, c.FormValue("reason"), ActorOf(c).Name); err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.VoidEvent(event, record, form) })
	}
	return h.Done(c, views.RecordPath(record), tr(c, "Event voided."))
}

func (h EndpointPages) eventAndRecord(c echo.Context) (*ledger.Event, *ledger.Record, error) {
	event, err := h.ledger.Event(c.Request().Context(), PathID[storage.EventID](c))
	if err != nil {
		return nil, nil, err
	}
	records, err := h.ledger.RecordsOf(c.Request().Context(), event)
	return event, records[event.RecordID], err
}
