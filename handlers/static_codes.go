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
func (a *App) WithStaticCode(handler func(echo.Context, *sales.StaticCode) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		code, err := a.Store.Sales.StaticCode(c.Request().Context(), PathID[storage.StaticCodeID](c))
		if err != nil {
			return err
		}
		return handler(c, code)
	}
}

// ListStaticCodes shows them all.
func (a *App) ListStaticCodes(c echo.Context) error {
	codes, err := a.Store.Sales.StaticCodes(c.Request().Context(), true)
	if err != nil {
		return err
	}
	return a.show(c, views.StaticCodes(codes))
}

// NewStaticCodeForm asks for a connection and a name.
func (a *App) NewStaticCodeForm(c echo.Context) error {
	return a.show(c, views.NewStaticCode(views.Form{}))
}

// CreateStaticCode has the provider make one.
func (a *App) CreateStaticCode(c echo.Context) error {
	code, err := a.Checkout.CreateStaticCode(c.Request().Context(), storage.ParseID[storage.ConnectionID](c.FormValue("connection_id")), c.FormValue("name"))
	if err != nil {
		return a.showAgain(c, err, views.NewStaticCode)
	}
	return a.Done(c, views.StaticCodePath(code), "Code made. Print its poster.")
}

// ShowStaticCode is a code, with its live list of payments.
func (a *App) ShowStaticCode(c echo.Context, code *sales.StaticCode) error {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return err
	}
	filter := lists.RecordFilter{Scope: lists.Scope{ConnectionID: code.ConnectionID}, Kind: state.Payment, CodeID: code.CodeID, Role: ActorOf(c).Role}
	payments, err := a.Store.Lists.Records(c.Request().Context(), filter, request)
	if err != nil {
		return err
	}
	return a.show(c, views.StaticCode(code, payments))
}

// ShowPoster is the code on an A5 sheet.
func (a *App) ShowPoster(c echo.Context, code *sales.StaticCode) error {
	if code.RetiredAt != 0 {
		return errs.Conflict("", "That code has been retired, and can no longer be paid.")
	}
	return a.show(c, views.Poster(code))
}

// RetireStaticCodeForm asks first.
func (a *App) RetireStaticCodeForm(c echo.Context, code *sales.StaticCode) error {
	return a.show(c, views.RetireStaticCode(code))
}

// RetireStaticCode withdraws it.
func (a *App) RetireStaticCode(c echo.Context, code *sales.StaticCode) error {
	if err := a.Checkout.RetireStaticCode(c.Request().Context(), Directory(c).AnyConnection(code.ConnectionID), code); err != nil {
		return err
	}
	return a.Done(c, views.StaticCodePath(code), "Code retired. Take its posters down.")
}
