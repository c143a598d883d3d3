package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/checkout"
	"tillhook/handlers/jobs"
	"tillhook/models/lists"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/views"
)

// ScreenPages are the customers' screens and static codes.
type ScreenPages struct {
	Renderer
	sales    *sales.Store
	lists    *lists.Store
	checkout checkout.Service
	lookout  *jobs.Lookout
	sessions *Sessions
	streams  Streams
}

// NewScreenPages takes what it uses from the app.
func NewScreenPages(app *App) ScreenPages {
	return ScreenPages{
		Renderer: NewRenderer(app),
		sales:    app.Store.Sales,
		lists:    app.Store.Lists,
		checkout: app.Checkout.Service(),
		lookout:  app.Lookout,
		sessions: app.Sessions,
		streams:  NewStreams(app),
	}
}

// ListScreens shows which screens are online.
func (h ScreenPages) ListScreens(c echo.Context) error {
	screens, err := h.sales.Screens(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.Screens(screens))
}

// WithScreenForm gives a handler the route's screen, or nil for one that is to be paired, and its form.
func (h ScreenPages) WithScreenForm(handler func(echo.Context, *sales.Screen, func(views.Form) templ.Component) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		codes, err := h.sales.StaticCodes(c.Request().Context(), false)
		var screen *sales.Screen
		if err == nil && c.Param("id") != "" {
			screen, err = h.sales.Screen(c.Request().Context(), PathID[storage.ScreenID](c))
		}
		if err != nil {
			return err
		}
		return handler(c, screen, func(form views.Form) templ.Component { return views.ScreenForm(screen, codes, form) })
	}
}

// ScreenForm asks for a screen's settings, and its code if it is new.
func (h ScreenPages) ScreenForm(c echo.Context, screen *sales.Screen, page func(views.Form) templ.Component) error {
	values := url.Values{"language": {string(languageOf(c))}}
	if screen != nil {
		values = url.Values{"name": {screen.Name}, "language": {string(screen.Language)}, "static_code_id": {screen.StaticCodeID.String()}}
	}
	return h.show(c, page(prefilled(values)))
}

// SaveScreen pairs or changes it.
func (h ScreenPages) SaveScreen(c echo.Context, screen *sales.Screen, page func(views.Form) templ.Component) (err error) {
	settings := sales.ScreenSettings{
		Name:         c.FormValue("name"),
		Language:     c.FormValue("language"),
		StaticCodeID: storage.ParseID[storage.StaticCodeID](c.FormValue("static_code_id")),
	}
	if screen == nil {
		err = h.sales.PairScreen(c.Request().Context(), c.FormValue("code"), settings, ActorOf(c).Owner)
	} else {
		err = h.sales.UpdateScreen(c.Request().Context(), screen.ID, settings)
	}
	if err != nil {
		return h.showAgain(c, err, page)
	}
	if screen != nil {
		return h.Done(c, "/screens", tr(c, "Screen saved."))
	}
	return h.Done(c, "/screens", tr(c, "The screen is ready, and your next sale goes to it."))
}

// RevokeScreen unpairs it.
func (h ScreenPages) RevokeScreen(c echo.Context) error {
	if err := h.sales.RevokeScreen(c.Request().Context(), PathID[storage.ScreenID](c)); err != nil {
		return err
	}
	return h.Done(c, "/screens", tr(c, "Screen unpaired."))
}
