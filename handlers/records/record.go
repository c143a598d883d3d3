package records

import (
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	views "tillhook/views/records"
	"tillhook/views/ui"
)

func (h Pages) ListRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		filter, err := h.RecordFilter(c, kind)
		records, err := app.ReadList(c, h.Lists.RecordsByTime, filter, err)
		if err != nil {
			return err
		}
		payments, err := h.History.PaymentsOf(c.Request().Context(), app.Directory(c), records.Items...)
		if err != nil {
			return err
		}
		totals, err := h.sumOfList(c, kind)
		if err != nil {
			return err
		}
		return h.Show(c, views.List(kind, records, payments, totals))
	}
}

// sumOfList adds up a list that one of the overview's figures links to.
func (h Pages) sumOfList(c echo.Context, kind state.Kind) (reports.Totals, error) {
	filter, err := h.RecordFilter(c, kind)
	linked := filter.Moved != "" || slices.Contains([]state.State{lists.Received, lists.WithRefunds, lists.Unsuccessful}, filter.State)
	if err != nil || !app.ActorOf(c).Role.ReadsTheBooks() || !linked {
		return nil, err
	}
	totals, err := h.Reports.SumPayments(c.Request().Context(), filter)
	// A currency may be there only for money that moved on payments which this list does not have.
	return slices.DeleteFunc(totals, func(t *reports.Total) bool { return filter.Moved == "" && t.Paid+t.Unpaid == 0 }), err
}

// ShowRecord is the page of one payment, refund, settlement or cashout.
func (h Pages) ShowRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		ctx := c.Request().Context()
		record, err := h.History.Record(ctx, kind, c.Param("id"), app.ViewerOf(c))
		if err != nil {
			return err
		}
		if original, err := h.History.Original(ctx, app.Directory(c), record); err != nil {
			return err
		} else if original != record {
			return c.Redirect(http.StatusSeeOther, ui.RecordPath(original))
		}
		payments, err := h.History.PaymentsOf(ctx, app.Directory(c), record)
		if err != nil {
			return err
		}
		timeline, err := h.History.Timeline(ctx, app.Directory(c), record, app.ActorOf(c).Role)
		if err != nil {
			return err
		}
		check, err := h.History.LastCheck(ctx, record)
		if err != nil {
			return err
		}
		situation, err := h.Reports.SituationOf(ctx, record, app.ActorOf(c).Role)
		if err != nil {
			return err
		}
		refundable, err := h.Refunds.Refundable(ctx, record)
		if err != nil {
			return err
		}
		admins, err := h.People.RefunderNames(ctx, record.Branch(app.Directory(c)))
		if err != nil {
			return err
		}
		payout, err := h.payoutFacts(c, record)
		if err != nil {
			return err
		}
		parts, err := h.History.RefundParts(ctx, app.Directory(c), record)
		if err != nil {
			return err
		}
		file, err := h.FileOn(c, record.PublicID())
		if err != nil {
			return err
		}
		var charge *sales.Charge
		if kind == state.Payment {
			charge = situation.Sale.Charge
		}
		return h.Show(c, views.Record(views.RecordPage{
			Payout:     payout,
			Parts:      parts,
			Admins:     admins,
			Charge:     charge,
			Situation:  situation,
			Refundable: refundable,
			Record:     record,
			Payment:    payments[record.ID],
			Timeline:   timeline,
			Check:      check,
			File:       file,
		}))
	}
}

// payoutFacts are empty for a payment or a refund.
func (h Pages) payoutFacts(c echo.Context, record *ledger.Record) (facts views.PayoutFacts, err error) {
	ctx, connection := c.Request().Context(), app.Directory(c).AnyConnection(record.ConnectionID)
	if connection == nil || record.Kind != connection.Provider.Info().PayoutKind() {
		return facts, nil
	}
	if facts.Arrival, err = h.Bank.ArrivalOf(ctx, app.ViewerOf(c), record.ID, c.QueryParam("line")); err != nil ||
		record.Kind != state.Settlement {
		return facts, err
	}
	if facts.Batch, err = h.Bank.BatchOf(ctx, app.Directory(c), record); err != nil {
		return facts, err
	}
	its := lists.RecordFilter{
		Scope: lists.Scope{Viewer: app.ViewerOf(c), Mode: connection.Mode}, Kind: state.Payment, Settlement: record.ProviderRef,
	}
	facts.Latest, err = h.Lists.RecordsByTime(ctx, its, storage.PageRequest{Limit: 10})
	return facts, err
}

func (h Pages) CheckRecord(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		record, finding, err := h.CheckWithProvider(c, kind)
		if err != nil {
			return err
		}
		return h.Done(c, ui.RecordPath(record), page.Say(c, views.CheckedPhrase(finding.Result)))
	}
}

// ChooseOwner takes an admin's word on whose a settlement or a payment is or, with no connection, takes that back.
func (h Pages) ChooseOwner(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		record, err := h.History.Record(c.Request().Context(), kind, c.Param("id"), app.ViewerOf(c))
		if err != nil {
			return err
		}
		owner := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
		if err := h.Intake.ChooseOwner(c.Request().Context(), record.ID, owner); err != nil {
			return err
		}
		return h.Done(c, ui.RecordPath(record), page.Tr(c, "Saved."))
	}
}
