package web

import (
	"errors"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/views/ui"
)

const codeWrongMethod errs.ErrorCode = "method_not_allowed"

var statuses = map[errs.ErrorCode]int{
	errs.CodeInvalid:      http.StatusBadRequest,
	errs.CodeUnauthorized: http.StatusUnauthorized,
	errs.CodeForbidden:    http.StatusForbidden,
	errs.CodeNotFound:     http.StatusNotFound,
	codeWrongMethod:       http.StatusMethodNotAllowed,
	errs.CodeConflict:     http.StatusConflict,
	errs.CodeTooLarge:     http.StatusRequestEntityTooLarge,
	errs.CodeGone:         http.StatusGone,
	errs.CodeTooMany:      http.StatusTooManyRequests,
	errs.CodeProvider:     http.StatusBadGateway,
	errs.CodeUnavailable:  http.StatusServiceUnavailable,
}

type apiError struct {
	Code    errs.ErrorCode `json:"code"`
	Message string         `json:"message"`
	Field   string         `json:"field,omitempty"`
}

// showError is the one error handler. People and programs get a sentence; the cause of our own failure goes to the log.
func (e entrance) showError(err error, c echo.Context) {
	if errors.Is(err, errMustEnrol) {
		_ = leadTo(c, "/account/two-step") // which fails only if the reader has gone
		return
	}
	fault := e.explain(err, c)
	if c.Response().Committed {
		return
	}
	status, path := statuses[fault.Code], c.Request().URL.Path
	switch {
	case strings.HasPrefix(path, "/api/"):
		if status == http.StatusUnauthorized {
			c.Response().Header().Set(echo.HeaderWWWAuthenticate, "Bearer")
		}
		err = c.JSON(status, map[string]apiError{"error": {fault.Code, fault.Message.Error(), fault.Field}})
	case status == http.StatusUnauthorized:
		err = askToSignIn(c)
	case strings.HasPrefix(path, hookPrefix):
		err = c.String(status, fault.Error()+"\n")
	case status == http.StatusMethodNotAllowed && c.Request().Method == get: // a form's answer was loaded again
		err = leadTo(c, pageAbove(c))
	case page.IsHTMX(c):
		err = c.String(status, page.Say(c, fault.Message)+"\n")
	default:
		err = e.site.Render(c, status, ui.Error(status, page.Say(c, fault.Message)))
	}
	if err != nil && c.Request().Context().Err() == nil {
		e.site.Log.Error("could not send an error page", "route", c.Path(), "error", err)
	}
}

func (e entrance) explain(err error, c echo.Context) *errs.Error {
	switch fault := errs.AsError(err); {
	case fault != nil:
		return fault
	case errors.Is(err, echo.ErrNotFound):
		return errs.New(errs.CodeNotFound, "", phrase.Say("There is nothing at this address."))
	case errors.Is(err, echo.ErrMethodNotAllowed):
		allowed := strings.TrimPrefix(c.Response().Header().Get(echo.HeaderAllow), "OPTIONS, ")
		return errs.New(codeWrongMethod, "", phrase.Say("This address takes only {} requests.", allowed))
	}
	if c.Request().Context().Err() == nil {
		// The route's pattern, not its path, which may hold a token.
		e.site.Log.Error("request failed", "method", c.Request().Method, "route", c.Path(), "request_id", requestID(c), "error", err)
	}
	if errors.Is(err, storage.ErrDiskFull) {
		return diskFull(c)
	}
	return errs.New(errs.CodeUnavailable, "", phrase.Say(
		"Tillhook could not finish this. Try again in a moment; if it keeps failing, the server's log has the cause, under request {}.",
		requestID(c)))
}

// pageAbove is the nearest one to an address that takes only a form.
func pageAbove(c echo.Context) string {
	routes := c.Echo().Routes()
	for above := path.Dir(c.Request().URL.Path); above != "/"; above = path.Dir(above) {
		found := c.Echo().NewContext(c.Request(), nil)
		c.Echo().Router().Find(get, above, found)
		if slices.ContainsFunc(routes, func(r *echo.Route) bool { return r.Method == get && r.Path == found.Path() }) {
			return (&url.URL{Path: above}).String()
		}
	}
	return "/"
}

// askToSignIn leads to the sign-in page and back: after a form, to the page that the form was on.
func askToSignIn(c echo.Context) error {
	request, target := c.Request(), "/sign-in"
	back := request.URL
	if page.IsHTMX(c) {
		back, _ = url.Parse(request.Header.Get("HX-Current-URL"))
	} else if request.Method != get {
		back, _ = url.Parse(request.Referer())
	}
	if back != nil && back.RequestURI() != "/" {
		target += "?" + url.Values{"next": {back.RequestURI()}}.Encode()
	}
	return leadTo(c, target)
}

// leadTo redirects the whole window, never a fragment of it.
func leadTo(c echo.Context, target string) error {
	if page.IsHTMX(c) {
		c.Response().Header().Set("HX-Redirect", target)
		return c.NoContent(http.StatusUnauthorized)
	}
	return c.Redirect(http.StatusSeeOther, target)
}
