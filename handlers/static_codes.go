package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views"
)

// WithStaticCode finds the route's code for a handler.
func (h ScreenPages) WithStaticCode(handler func(echo.Context, *sales.StaticCode) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		code, err := h.sales.StaticCode(c.Request().Context(), PathID[storage.StaticCodeID](c))
		if err != nil {
			return err
		}
		return handler(c, code)
	}
}

// ListStaticCodes shows them all.
func (h ScreenPages) ListStaticCodes(c echo.Context) error {
	codes, err := h.sales.StaticCodes(c.Request().Context(), true)
	if err != nil {
		return err
	}
	return h.show(c, views.StaticCodes(codes))
}

// NewStaticCodeForm asks for a connection and a name.
func (h ScreenPages) NewStaticCodeForm(c echo.Context) error {
	return h.show(c, views.NewStaticCode(views.Form{}))
}

// CreateStaticCode has the provider make one.
func (h ScreenPages) CreateStaticCode(c echo.Context) error {
	connectionID := storage.ParseID[storage.ConnectionID](c.FormValue("connection_id"))
	code, err := h.checkout.CreateStaticCode(c.Request().Context(), connectionID, c.FormValue("name"))
	if err != nil {
		return h.showAgain(c, err, views.NewStaticCode)
	}
	return h.Done(c, views.StaticCodePath(code), tr(c, "Code made. Print its poster."))
}

// ShowStaticCode is a code, with its live list of payments.
func (h ScreenPages) ShowStaticCode(c echo.Context, code *sales.StaticCode) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	filter := lists.RecordFilter{
		Scope:  lists.Scope{ConnectionID: code.ConnectionID},
		Kind:   state.Payment,
		CodeID: code.CodeID,
		Role:   ActorOf(c).Role,
	}
	payments, err := h.lists.Records(c.Request().Context(), filter, request)
	if err != nil {
		return err
	}
	return h.show(c, views.StaticCode(code, payments))
}

// ShowPoster is the code on an A5 sheet.
func (h ScreenPages) ShowPoster(c echo.Context, code *sales.StaticCode) error {
	if code.RetiredAt != 0 {
		return errs.Conflict("", "That code has been retired, and can no longer be paid.")
	}
	return h.show(c, views.Poster(code))
}

// RetireStaticCodeForm asks first.
func (h ScreenPages) RetireStaticCodeForm(c echo.Context, code *sales.StaticCode) error {
	return h.show(c, views.RetireStaticCode(code))
}

// RetireStaticCode withdraws it.
func (h ScreenPages) RetireStaticCode(c echo.Context, code *sales.StaticCode) error {
	if err := h.checkout.RetireStaticCode(c.Request().Context(), Directory(c).AnyConnection(code.ConnectionID), code); err != nil {
		return err
	}
	return h.Done(c, views.StaticCodePath(code), tr(c, "Code retired. Take its posters down."))
}
