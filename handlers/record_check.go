package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/manage"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/state"
	"tillhook/views"
)

// CheckWithProvider asks about the route's record, for the page and the API alike.
func (h RecordPages) CheckWithProvider(c echo.Context, kind state.Kind) (*ledger.Record, *reconciling.Finding, error) {
	ctx, cancel := manage.Patiently(c.Request().Context())
	defer cancel()
	record, err := h.ledger.Record(ctx, kind, c.Param("id"), ActorOf(c).Role)
	if err != nil {
		return nil, nil, err
	}
	finding, err := h.reconciler.Check(ctx, Directory(c).AnyConnection(record.ConnectionID), record)
	return record, finding, err
}

// CheckRecord is the "Check with provider" button.
func (h RecordPages) CheckRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		record, finding, err := h.CheckWithProvider(c, kind)
		if err != nil {
			return err
		}
		return h.Done(c, views.RecordPath(record), Say(c, views.CheckedPhrase(finding.Result)))
	}
}
