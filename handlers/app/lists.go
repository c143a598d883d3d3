package app

import (
	"cmp"
	"context"

	"github.com/labstack/echo/v4"

	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
	"tillhook/views/story"
)

// ReadList reads the page that the URL asks for, unless reading its filter has failed.
func ReadList[Filter, Row any](
	c echo.Context, read func(context.Context, Filter, storage.PageRequest) (storage.Page[Row], error), filter Filter, filterErr error,
) (storage.Page[Row], error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err := cmp.Or(filterErr, err); err != nil {
		return storage.Page[Row]{}, err
	}
	return read(c.Request().Context(), filter, request)
}

// ReadAttention reads the open items or, with state=closed, the closed ones.
func (h *App) ReadAttention(c echo.Context) (storage.Page[reports.Attention], error) {
	state, err := errs.OneOf("state", cmp.Or(c.QueryParam("state"), "open"), []string{"open", "closed"})
	return ReadList(c, func(ctx context.Context, closed bool, request storage.PageRequest) (storage.Page[reports.Attention], error) {
		return h.Reports.Attention(ctx, ViewerOf(c), closed, request)
	}, state == "closed", err)
}

func (h *App) ReadActs(c echo.Context) (storage.Page[storage.Act], error) {
	filter, err := lists.ParseActFilter(c.QueryParams(), h.LocalNow(c), story.ActionsNamedWith)
	return ReadList(c, h.Lists.Acts, filter, err)
}

func (h *App) ReadLines(c echo.Context, account *bank.Account) (storage.Page[bank.Line], error) {
	filter, err := LineFilter(c, account)
	return ReadList(c, h.Bank.Lines, filter, err)
}

func LineFilter(c echo.Context, account *bank.Account) (bank.LineFilter, error) {
	r := &lists.FilterReader{Query: c.QueryParams()}
	show := lists.ReadChoice(r, "show", bank.LineViews)
	return bank.LineFilter{Viewer: ViewerOf(c), Account: account, Show: show}, r.Err
}

func (h *App) ReadCharges(c echo.Context) (storage.Page[sales.Charge], error) {
	filter, err := lists.ParseChargeFilter(ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	return ReadList(c, h.Lists.Charges, filter, err)
}

func (h *App) ReadDeliveries(c echo.Context) (storage.Page[ledger.Delivery], error) {
	filter, err := lists.ParseDeliveryFilter(ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	return ReadList(c, h.Lists.Deliveries, filter, err)
}

// ReadAttempts keeps to the messages about an order, unless that is empty. One of our own ids may stand in its place.
func (h *App) ReadAttempts(c echo.Context, d *connections.Destination, order string) (storage.Page[forwarding.Attempt], error) {
	var subjects []string
	var err error
	if order = text.Trim(text.Line(order)); order != "" {
		subjects, err = h.Lists.IDsOfOrder(c.Request().Context(), ViewerOf(c), order)
		subjects = append(subjects, text.FoldID(order))
	}
	return ReadList(c, func(ctx context.Context, subjects []string, request storage.PageRequest) (storage.Page[forwarding.Attempt], error) {
		return h.Forwarding.Attempts(ctx, d.ID, subjects, request)
	}, subjects, err)
}

func (h *App) ReadLinks(c echo.Context) (storage.Page[sales.PayLink], error) {
	filter, err := lists.ParseLinkFilter(ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	return ReadList(c, h.Lists.Links, filter, err)
}

func (h *App) ReadFindings(
	c echo.Context, run *reconciling.Reconciliation, results []ledger.Result,
) (storage.Page[reconciling.Finding], error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return storage.Page[reconciling.Finding]{}, err
	}
	return h.Reconciling.Findings(c.Request().Context(), ViewerOf(c), run.ID, results, request)
}

func (h *App) RecordFilter(c echo.Context, kind state.Kind) (lists.RecordFilter, error) {
	return lists.ParseRecordFilter(kind, ViewerOf(c), c.QueryParams(), h.LocalNow(c))
}
