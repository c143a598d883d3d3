// Package page has what every page needs: drawing it, the session, the language and the stream of changes.
package page

import (
	"bytes"
	"net/http"
	"slices"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/capacity"
	"tillhook/models/errs"
	"tillhook/views/ui"
)

// Site is what the pages of each room are methods of.
type Site struct {
	*app.App
	Sessions *Sessions
	Capacity *capacity.Limits

	readiness readiness
}

// IsHTMX reports that the request wants a fragment of a page that is already open.
func IsHTMX(c echo.Context) bool { return c.Request().Header.Get("HX-Request") == "true" }

// Render draws a page or, for htmx, only the fragment of it that is the request's target.
func (h *Site) Render(c echo.Context, status int, page templ.Component) error {
	request, actor := c.Request(), app.ActorOf(c)
	frame := ui.Frame{URL: request.URL, PublicURL: h.PublicURL, Demo: h.Demo, Name: actor.Name, Role: actor.Role, Now: h.DB.Now().UTC()}
	frame.ReaderID, frame.CustomersCanOpen, frame.OverWiFi = actor.ID, h.DB.CustomersCanOpen(), h.Sessions.OverWiFi()
	supervises := actor.Role.ReadsTheBooks()
	if frame.Language = shownLanguage(c); app.Directory(c) != nil {
		// Read after the page's own data, so that it knows every connection and endpoint named there.
		var err error
		if supervises {
			frame.Directory, frame.AttentionOn, err = h.Reports.DirectoryAndAttention(request.Context(), actor.Viewer)
		} else {
			frame.Directory, err = h.Connections.Directory(request.Context())
		}
		if err != nil {
			frame.Directory = app.Directory(c) // this may be the page that says the database is down
		}
		if frame.Viewer = app.ViewerOf(c); actor.Role != "" {
			frame.SeesEveryBranch = !actor.Limited()
			frame.Branches, frame.Directory = frame.Directory.For(actor.Set).Branches, frame.Directory.For(frame.Viewer.Set)
		}
		frame.Now = frame.Now.In(frame.Directory.Zone)
	}
	if supervises {
		for _, open := range frame.AttentionOn {
			frame.Attention += open
		}
		c.Response().Header().Set("Tillhook-Attention", strconv.FormatInt(frame.Attention, 10))
	}
	frame.SharedDevice, frame.OffersLanguages = h.Sessions.Token(c, DeviceCookie) != "", picksLanguage(c)
	if theme, err := request.Cookie(ThemeCookie); err == nil {
		frame.Theme = theme.Value
	}
	if picked := pickedSignedOut(c); picked != "" {
		c.SetCookie(h.Sessions.Lasting(LanguageCookie, string(picked), "/"))
	}
	var err error
	if frame.CSRFToken, frame.Flash, err = h.Sessions.forPage(c); err != nil {
		return err
	}
	var html bytes.Buffer
	ctx := ui.WithFrame(request.Context(), frame)
	if IsHTMX(c) {
		err = templ.RenderFragments(ctx, &html, page, request.Header.Get("HX-Target"))
	} else {
		err = page.Render(ctx, &html)
	}
	if err != nil {
		return err
	}
	return c.HTMLBlob(status, html.Bytes())
}

func (h *Site) Show(c echo.Context, page templ.Component) error {
	return h.Render(c, http.StatusOK, page)
}

// ShowPublicly draws a page for a customer, which names the shop and keeps its time.
func (h *Site) ShowPublicly(c echo.Context, page templ.Component) error {
	return h.RenderPublicly(c, http.StatusOK, page)
}

func (h *Site) RenderPublicly(c echo.Context, status int, page templ.Component) error {
	dir, err := h.Connections.RecentDirectory(c.Request().Context())
	if err != nil {
		return err
	}
	c.Set(app.DirectoryKey, dir)
	return h.Render(c, status, page)
}

// ShowAgain draws a form with what was typed and what is wrong with it. Other errors go to the error page.
func (h *Site) ShowAgain(c echo.Context, err error, page func(ui.Form) templ.Component) error {
	fault := errs.AsError(err)
	shownInForms := []errs.ErrorCode{errs.CodeInvalid, errs.CodeConflict, errs.CodeProvider, errs.CodeTooMany, errs.CodeTooLarge}
	if fault == nil || !slices.Contains(shownInForms, fault.Code) {
		return err
	}
	status := http.StatusUnprocessableEntity
	if fault.Code == errs.CodeTooMany {
		status = http.StatusTooManyRequests
	}
	return h.Render(c, status, page(ui.Form{Values: c.Request().PostForm, Error: fault}))
}

// Done says how an action ended, on the page that it leads to.
func (h *Site) Done(c echo.Context, path, message string) error {
	if err := h.Sessions.flash(c, message); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, path)
}
