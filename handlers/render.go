package handlers

import (
	"bytes"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/views"
)

// Renderer draws pages. Every group of pages has one.
type Renderer struct {
	db          *storage.DB
	connections *connections.Store
	reports     *reports.Store
	sessions    *Sessions
	publicURL   string
	demo        bool
}

// NewRenderer takes what it uses from the app.
func NewRenderer(app *App) Renderer {
	return Renderer{
		db:          app.Store.DB,
		connections: app.Store.Connections,
		reports:     app.Store.Reports,
		sessions:    app.Sessions,
		publicURL:   app.PublicURL,
		demo:        app.Demo,
	}
}

// IsHTMX reports that the request wants a fragment of a page that is already open.
func IsHTMX(c echo.Context) bool { return c.Request().Header.Get("HX-Request") == "true" }

// Render draws a page or, for htmx, only the fragment of it that is the request's target.
func (h Renderer) Render(c echo.Context, status int, page templ.Component) error {
	request, actor := c.Request(), ActorOf(c)
	frame := views.Frame{URL: request.URL, PublicURL: h.publicURL, Demo: h.demo, Name: actor.Name, Role: actor.Role, Now: h.db.Now().UTC()}
	if frame.Language = shownLanguage(c); Directory(c) != nil {
		// Read after the page's own data, so that it knows every connection and endpoint named there.
		var err error
		if frame.Directory, err = h.connections.Directory(request.Context()); err != nil {
			frame.Directory = Directory(c) // this may be the page that says the database is down
		}
		frame.Now = frame.Now.In(frame.Directory.Zone)
	}
	if actor.Role == people.Support || actor.Role == people.Admin {
		frame.AttentionOn, _ = h.reports.AttentionBySubject(request.Context()) // likewise
		for _, open := range frame.AttentionOn {
			frame.Attention += open
		}
		c.Response().Header().Set("Tillhook-Attention", strconv.FormatInt(frame.Attention, 10))
	}
	frame.SharedDevice, frame.OffersLanguages = deviceToken(c) != "", picksLanguage(c)
	if theme, err := request.Cookie(themeCookie); err == nil {
		frame.Theme = theme.Value
	}
	if picked := pickedSignedOut(c); picked != "" {
		c.SetCookie(h.sessions.lasting(languageCookie, string(picked), "/"))
	}
	var err error
	if frame.CSRFToken, frame.Flash, err = h.sessions.forPage(c); err != nil {
		return err
	}
	var html bytes.Buffer
	ctx := views.WithFrame(request.Context(), frame)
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

func (h Renderer) show(c echo.Context, page templ.Component) error {
	return h.Render(c, http.StatusOK, page)
}

// showPublicly draws a page for a customer, which names the shop and keeps its time.
func (h Renderer) showPublicly(c echo.Context, page templ.Component) error {
	return h.renderPublicly(c, http.StatusOK, page)
}

func (h Renderer) renderPublicly(c echo.Context, status int, page templ.Component) error {
	dir, err := h.connections.RecentDirectory(c.Request().Context())
	if err != nil {
		return err
	}
	c.Set(directoryKey, dir)
	return h.Render(c, status, page)
}

// showAgain draws a form with what was typed and what is wrong with it. Other errors go to the error page.
func (h Renderer) showAgain(c echo.Context, err error, page func(views.Form) templ.Component) error {
	fault := errs.AsError(err)
	shownInForms := []errs.ErrorCode{errs.CodeInvalid, errs.CodeConflict, errs.CodeProvider, errs.CodeTooMany, errs.CodeTooLarge}
	if fault == nil || !slices.Contains(shownInForms, fault.Code) {
		return err
	}
	status := http.StatusUnprocessableEntity
	if fault.Code == errs.CodeTooMany {
		status = http.StatusTooManyRequests
	}
	return h.Render(c, status, page(views.Form{Values: c.Request().PostForm, Error: fault}))
}

func prefilled(values url.Values) views.Form { return views.Form{Values: values} }

// Done says how an action ended, on the page that it leads to.
func (h Renderer) Done(c echo.Context, path, message string) error {
	if err := h.sessions.flash(c, message); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, path)
}

// LocalNow is the time in the shop's zone.
func (h Renderer) LocalNow(c echo.Context) time.Time { return h.db.Now().In(Directory(c).Zone) }
