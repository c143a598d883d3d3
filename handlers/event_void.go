package handlers

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/storage"
	"tillhook/views"
)

// VoidEventForm asks for the reason.
func (a *App) VoidEventForm(c echo.Context) error {
	event, record, err := a.eventAndRecord(c)
	if err != nil {
		return err
	}
	return a.show(c, views.VoidEvent(event, record, views.Form{}))
}

// VoidEvent voids it, and shows the record as it is without it.
func (a *App) VoidEvent(c echo.Context) error {
	event, record, err := a.eventAndRecord(c)
	if err != nil {
		return err
	}
	if err := a.Store.Intake.VoidEvent(c.Request().Context(), event.ID, c.FormValue("reason"), ActorOf(c).Name); err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.VoidEvent(event, record, form) })
	}
	return a.Done(c, views.RecordPath(record), "Event voided.")
}

func (a *App) eventAndRecord(c echo.Context) (*ledger.Event, *ledger.Record, error) {
	event, err := a.Store.Ledger.Event(c.Request().Context(), PathID[storage.EventID](c))
	if err != nil {
		return nil, nil, err
	}
	records, err := a.Store.Ledger.RecordsOf(c.Request().Context(), event)
	return event, records[event.RecordID], err
}
