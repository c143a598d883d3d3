package handlers

import (
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views"
)

// ReadRecords reads the page of a list that the URL asks for, for the page and the API alike.
func (a *App) ReadRecords(c echo.Context, kind state.Kind) (page storage.Page[ledger.Record], err error) {
	filter, err := lists.ParseRecordFilter(kind, ActorOf(c).Role, c.QueryParams(), a.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return a.Store.Lists.Records(c.Request().Context(), filter, request)
}

// ListRecords is the live list of one kind of record.
func (a *App) ListRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		records, err := a.ReadRecords(c, kind)
		if err != nil {
			return err
		}
		payments, err := a.Store.Ledger.PaymentsOf(c.Request().Context(), records.Items...)
		if err != nil {
			return err
		}
		totals, err := a.sumOfList(c, kind)
		if err != nil {
			return err
		}
		return a.show(c, views.Records(kind, records, payments, totals))
	}
}

// sumOfList adds up a list that one of the overview's figures links to.
func (a *App) sumOfList(c echo.Context, kind state.Kind) (reports.Totals, error) {
	filter, err := lists.ParseRecordFilter(kind, ActorOf(c).Role, c.QueryParams(), a.LocalNow(c))
	linked := filter.Moved != "" || slices.Contains([]state.State{lists.Received, lists.WithRefunds, lists.Unsuccessful}, filter.State)
	if err != nil || ActorOf(c).Role == people.Cashier || !linked {
		return nil, err
	}
	totals, err := a.Store.Reports.SumPayments(c.Request().Context(), filter)
	// A currency may be there only for money that moved on payments which this list does not have.
	return slices.DeleteFunc(totals, func(t *reports.Total) bool { return filter.Moved == "" && t.Paid+t.Unpaid == 0 }), err
}
