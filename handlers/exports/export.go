// Package exports serves files to download, for pages and the API alike.
package exports

import (
	"cmp"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/bank"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/trails"
	"tillhook/views/pieces"
	"tillhook/views/sheet"
	"tillhook/views/story"
)

type Files struct{ *app.App }

func (h Files) ExportRecords(kind state.Kind) echo.HandlerFunc {
	return func(c echo.Context) error {
		filter, err := h.RecordFilter(c, kind)
		if err != nil {
			return err
		}
		// The page's link asks for the rows that its sums count, since the reader can change the filters under it.
		rows, err := errs.OneOf("rows", cmp.Or(c.QueryParam("rows"), "payments"), []string{"payments", "counted"})
		if err != nil {
			return err
		}
		if rows == "counted" && filter.Moved != "" {
			return h.ExportMoney(c)
		}
		return export(h, c, kind.Plural(), sheet.RecordColumns(kind), func(request storage.PageRequest) (storage.Page[reports.Sold], error) {
			return h.Reports.RecordsSold(c.Request().Context(), filter, request)
		})
	}
}

// ExportMoney is the cash book: a line for each sum that came in or went out.
func (h Files) ExportMoney(c echo.Context) error {
	filter, err := h.RecordFilter(c, state.Payment)
	if err != nil {
		return err
	}
	return export(h, c, "money", sheet.MovementColumns, func(request storage.PageRequest) (storage.Page[reports.Movement], error) {
		return h.Reports.Movements(c.Request().Context(), filter, request)
	})
}

func (h Files) ExportMonth(c echo.Context) error {
	span, err := trails.ParseMonth(app.ViewerOf(c), c.QueryParams(), app.Directory(c), h.LocalNow(c))
	if err != nil {
		return err
	}
	return export(h, c, "month", sheet.MonthColumns, func(storage.PageRequest) (page storage.Page[trails.Month], err error) {
		page.Items, err = h.Trails.Months(c.Request().Context(), app.Directory(c), span)
		return page, err
	})
}

func (h Files) ExportJournal(c echo.Context) error {
	span, err := trails.ParseMonth(app.ViewerOf(c), c.QueryParams(), app.Directory(c), h.LocalNow(c))
	if err != nil {
		return err
	}
	return export(h, c, "journal", sheet.JournalColumns, func(request storage.PageRequest) (storage.Page[trails.JournalLine], error) {
		return h.Trails.Journal(c.Request().Context(), app.Directory(c), span, request)
	})
}

// ExportBankLines is an account's lines, with what each has been matched to.
func (h Files) ExportBankLines(c echo.Context, account *bank.Account) error {
	filter, err := app.LineFilter(c, account)
	if err != nil {
		return err
	}
	return export(h, c, "bank-lines", sheet.BankLineColumns, func(request storage.PageRequest) (storage.Page[bank.Line], error) {
		return h.Bank.Lines(c.Request().Context(), filter, request)
	})
}

func (h Files) ExportDeliveries(c echo.Context) error {
	filter, err := lists.ParseDeliveryFilter(app.ViewerOf(c), c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return err
	}
	return export(h, c, "deliveries", sheet.DeliveryColumns, func(request storage.PageRequest) (storage.Page[ledger.Delivery], error) {
		return h.Lists.Deliveries(c.Request().Context(), filter, request)
	})
}

// ExportAudit is the CSV of the audit trail under its filter.
func (h Files) ExportAudit(c echo.Context) error {
	filter, err := lists.ParseActFilter(c.QueryParams(), h.LocalNow(c), story.ActionsNamedWith)
	if err != nil {
		return err
	}
	return export(h, c, "audit", sheet.ActColumns, func(request storage.PageRequest) (storage.Page[storage.Act], error) {
		return h.Lists.Acts(c.Request().Context(), filter, request)
	})
}

const (
	exportPageSize = 500
	stalledAfter   = time.Minute
)

// exportDate names a file for the whole days that were asked for, or else for when it was made.
func exportDate(c echo.Context, now time.Time) string {
	from, fromErr := time.Parse(time.DateOnly, c.QueryParam("from"))
	to, toErr := time.Parse(time.DateOnly, c.QueryParam("to"))
	switch month, monthErr := time.Parse(trails.MonthLayout, c.QueryParam("month")); {
	case monthErr == nil:
		return month.Format("-" + trails.MonthLayout)
	case c.QueryParam("period") == "yesterday":
		return calendar.StartOfDay(now, -1).Format("-2006-01-02")
	case fromErr != nil || toErr != nil:
		return now.Format("-2006-01-02-1504")
	case from.Equal(to):
		return from.Format("-2006-01-02")
	}
	return from.Format("-2006-01-02") + to.Format("-to-2006-01-02")
}

// export streams a list a page at a time, holding no query open while the reader is slow.
func export[Row any](
	h Files, c echo.Context, name string, columns []sheet.Column[Row], read func(storage.PageRequest) (storage.Page[Row], error),
) error {
	format, err := errs.OneOf("format", cmp.Or(c.QueryParam("format"), string(sheet.Comma)), sheet.Formats)
	if err != nil {
		return err
	}
	page, err := read(storage.PageRequest{Limit: exportPageSize})
	if err != nil {
		return err
	}
	if err := h.DB.Audit(c.Request().Context(), "export.made", "", phrase.Verbatim(name), phrase.Verbatim(c.QueryString())); err != nil {
		return err
	}
	// Read after the first page, so that it has the connection of every row: later pages are older.
	dir, err := h.Connections.Directory(c.Request().Context())
	if err != nil {
		return err
	}
	response := c.Response()
	response.Header().Set(echo.HeaderContentType, "text/csv; charset=utf-8")
	response.Header().Set(echo.HeaderContentDisposition, `attachment; filename="`+name+exportDate(c, h.LocalNow(c))+`.csv"`)
	file, control := sheet.New(response, format, dir, columns), http.NewResponseController(response.Writer)
	for err == nil {
		_ = control.SetWriteDeadline(time.Now().Add(stalledAfter)) // not every writer has deadlines
		if err = file.Write(page.Items); err == nil && page.Next == 0 {
			return nil
		}
		if err == nil {
			page, err = read(storage.PageRequest{Limit: exportPageSize, Cursor: page.Next})
		}
	}
	if c.Request().Context().Err() == nil {
		h.Log.Error("an export failed midway", "list", name, "error", err)
	}
	// Breaking the connection makes the download fail. The last row is for a proxy that would hide that.
	file.MarkIncomplete()
	_ = control.Flush()
	panic(http.ErrAbortHandler)
}

// DownloadBody gives the exact bytes, and only as a download: a stranger may have written them.
func (h Files) DownloadBody(c echo.Context, delivery *ledger.Delivery) error {
	if !delivery.HasBody() {
		return errs.New(errs.CodeNotFound, "", phrase.Say("This delivery's body was over the limit of 1 MiB, so it was not kept."))
	}
	message, err := h.History.Message(c.Request().Context(), delivery)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="`+pieces.BodyFileName(delivery)+`"`)
	return c.Blob(http.StatusOK, echo.MIMEOctetStream, message.Body)
}
