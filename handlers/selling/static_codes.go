package selling

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

func (h Pages) WithStaticCode(handler func(echo.Context, *sales.StaticCode) error) echo.HandlerFunc {
	return app.With(handler, func(c echo.Context) (*sales.StaticCode, error) {
		return h.Sales.StaticCode(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.StaticCodeID](c))
	})
}

func (h Pages) ListStaticCodes(c echo.Context) error {
	codes, err := h.Sales.StaticCodes(c.Request().Context(), app.ViewerOf(c), true)
	if err != nil {
		return err
	}
	return h.Show(c, views.StaticCodes(codes))
}

func (h Pages) NewStaticCodeForm(c echo.Context) error {
	return h.Show(c, views.NewStaticCode(ui.Form{}))
}

func (h Pages) CreateStaticCode(c echo.Context) error {
	connectionID := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
	branch, err := app.Directory(c).ReadBranch(c.FormValue("branch_id"))
	if err != nil {
		return h.ShowAgain(c, err, views.NewStaticCode)
	}
	code, err := h.Checkout.CreateStaticCode(c.Request().Context(), connectionID, branch, c.FormValue("name"))
	if err != nil {
		return h.ShowAgain(c, err, views.NewStaticCode)
	}
	return h.Done(c, ui.StaticCodePath(code), page.Tr(c, "Code made. Print its poster."))
}

func (h Pages) ShowStaticCode(c echo.Context, code *sales.StaticCode) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	filter := lists.RecordFilter{
		Scope:  lists.Scope{Viewer: app.ViewerOf(c), ConnectionID: code.ConnectionID},
		Kind:   state.Payment,
		CodeID: code.CodeID,
	}
	payments, err := h.Lists.Records(c.Request().Context(), filter, request)
	if err != nil {
		return err
	}
	return h.Show(c, views.StaticCode(code, payments))
}

// ShowPoster is the code on an A5 sheet.
func (h Pages) ShowPoster(c echo.Context, code *sales.StaticCode) error {
	if code.RetiredAt != 0 {
		return errs.Conflict("", "That code has been retired, and can no longer be paid.")
	}
	return h.Show(c, views.Poster(code))
}

func (h Pages) RetireStaticCodeForm(c echo.Context, code *sales.StaticCode) error {
	return h.Show(c, views.RetireStaticCode(code))
}

func (h Pages) RetireStaticCode(c echo.Context, code *sales.StaticCode) error {
	if err := h.Checkout.RetireStaticCode(c.Request().Context(), app.Directory(c).AnyConnection(code.ConnectionID), code); err != nil {
		return err
	}
	return h.Done(c, ui.StaticCodePath(code), page.Tr(c, "Code retired. Take its posters down."))
}
