package handlers

import (
	"context"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/reconcile"
	"tillhook/models/bank"
	"tillhook/models/intake"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views"
)

// RecordPages show payments, refunds, settlements and cashouts.
type RecordPages struct {
	Renderer
	people     *people.Store
	ledger     *ledger.Store
	sales      *sales.Store
	lists      *lists.Store
	bank       *bank.Store
	reports    *reports.Store
	intake     *intake.Store
	reconciler reconcile.Service
}

// NewRecordPages takes what it uses from the app.
func NewRecordPages(app *App) RecordPages {
	return RecordPages{
		Renderer:   NewRenderer(app),
		people:     app.Store.People,
		ledger:     app.Store.Ledger,
		sales:      app.Store.Sales,
		lists:      app.Store.Lists,
		bank:       app.Store.Bank,
		reports:    app.Store.Reports,
		intake:     app.Store.Intake,
		reconciler: app.Reconciler.Service(),
	}
}

// ReadRecords reads the page of a list that the URL asks for, in the API's order: the last to be heard of first.
func (h RecordPages) ReadRecords(c echo.Context, kind state.Kind) (storage.Page[ledger.Record], error) {
	return h.readRecords(c, kind, h.lists.Records)
}

type recordReader func(context.Context, lists.RecordFilter, storage.PageRequest) (storage.Page[ledger.Record], error)

func (h RecordPages) readRecords(c echo.Context, kind state.Kind, read recordReader) (page storage.Page[ledger.Record], err error) {
	filter, err := lists.ParseRecordFilter(kind, ActorOf(c).Role, c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return read(c.Request().Context(), filter, request)
}

// ListRecords is the live list of one kind of record.
func (h RecordPages) ListRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		records, err := h.readRecords(c, kind, h.lists.RecordsByTime)
		if err != nil {
			return err
		}
		payments, err := h.ledger.PaymentsOf(c.Request().Context(), Directory(c), records.Items...)
		if err != nil {
			return err
		}
		totals, err := h.sumOfList(c, kind)
		if err != nil {
			return err
		}
		return h.show(c, views.Records(kind, records, payments, totals))
	}
}

// sumOfList adds up a list that one of the overview's figures links to.
func (h RecordPages) sumOfList(c echo.Context, kind state.Kind) (reports.Totals, error) {
	filter, err := lists.ParseRecordFilter(kind, ActorOf(c).Role, c.QueryParams(), h.LocalNow(c))
	linked := filter.Moved != "" || slices.Contains([]state.State{lists.Received, lists.WithRefunds, lists.Unsuccessful}, filter.State)
	if err != nil || ActorOf(c).Role == people.Cashier || !linked {
		return nil, err
	}
	totals, err := h.reports.SumPayments(c.Request().Context(), filter)
	// A currency may be there only for money that moved on payments which this list does not have.
	return slices.DeleteFunc(totals, func(t *reports.Total) bool { return filter.Moved == "" && t.Paid+t.Unpaid == 0 }), err
}
