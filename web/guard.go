package web

import (
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"tillhook/handlers/app"
	"tillhook/handlers/capacity"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/text"
)

// entrance guards the routes of one way in: the main one, or the shop's Wi-Fi.
type entrance struct{ site *page.Site }

// router has no routes yet.
func (e entrance) router(log *slog.Logger, proxies []netip.Prefix, https bool) *echo.Echo {
	router := echo.New()
	router.IPExtractor = senderAddress(proxies)
	router.HTTPErrorHandler = e.showError
	router.Pre(middleware.RemoveTrailingSlash())
	router.Use(accessLog(log), recoverPanics, protectiveHeaders(https), e.findLanguageIfUnrouted)
	return router
}

func (e entrance) serving(routes []Route, config Config, https bool) http.Handler {
	router := e.router(config.Log, config.TrustedProxies, https)
	for _, route := range routes {
		router.Add(route.Method, route.Path, route.Handler, e.guard(route))
	}
	return router
}

// guard enforces a route's line in the table before its handler runs.
func (e entrance) guard(route Route) echo.MiddlewareFunc {
	isAPI := strings.HasPrefix(route.Path, apiPrefix)
	admit := e.admitPerson
	if isAPI {
		admit = e.admitToken
	}
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		if route.Access.Machine {
			return next
		}
		return func(c echo.Context) error {
			if route.Access.Public {
				app.ActAs(c, people.Actor{Address: c.RealIP()})
				e.site.FindLanguage(c)
			} else if err := admit(c, route); err != nil {
				return err
			} else if role := app.ActorOf(c).Role; !slices.Contains(route.Access.Roles, role) {
				return errs.New(errs.CodeForbidden, "", refusals[role].Say())
			}
			if !route.Access.Public {
				capacity.Keep(c.Request().Context())
			}
			if err := checkQuery(c.Request().URL.RawQuery); err != nil && !route.Access.Public {
				return err
			}
			if !route.Access.Public {
				if err := app.NarrowTo(c, c.QueryParam("branch_id")); err != nil {
					return err
				}
			}
			switch {
			case route.Access.ReadsItsBody:
				return next(c)
			case route.Method == get || route.Access.ByAddress:
				c.Request().Body = http.NoBody // no room is taken for one, so no handler may read it
				return next(c)
			case isAPI:
				return e.withBody(c, route.Access.FileBytes, func([]byte) error { return next(c) })
			}
			return e.withBody(c, route.Access.FileBytes, func(form []byte) error {
				if err := e.parseForm(c, form, route.Access.FileBytes > 0); err != nil {
					return err
				}
				return next(c)
			})
		}
	}
}

var refusals = map[people.Role]phrase.Wording{
	people.Cashier:    "The cashier role may not do this. Ask an admin.",
	people.Support:    "The support role may not do this. Ask an admin.",
	people.Bookkeeper: "The bookkeeper role may not do this. Ask an admin.",
	people.Manager:    "The manager role may not do this. Ask an admin.",
	people.Admin:      "The admin role may not do this. Ask an admin.",
}

// findLanguageIfUnrouted does for the error page of an address with no route what the guard does for the rest.
func (e entrance) findLanguageIfUnrouted(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		err := next(c)
		if errors.Is(err, echo.ErrNotFound) || errors.Is(err, echo.ErrMethodNotAllowed) {
			e.site.FindLanguage(c)
		}
		return err
	}
}

// checkQuery refuses one that cannot be decoded: what is left of it would narrow a list less than was meant.
func checkQuery(raw string) error {
	_, err := url.ParseQuery(raw)
	if decoded, _ := url.QueryUnescape(raw); err != nil || !utf8.ValidString(decoded) {
		return errs.Invalid("",
			"The query in this address cannot be decoded. Put & between its parameters, and write % as %25, ; as %3B and other letters in UTF-8.")
	}
	return nil
}

var errMustEnrol = errors.New("two-step sign-in must be set up first")

func (e entrance) admitPerson(c echo.Context, route Route) error {
	ctx := c.Request().Context()
	session, err := e.site.Sessions.Current(c)
	if err != nil {
		return unauthorizedIfUnknown(err, "Sign in first.")
	}
	dir, err := e.site.Connections.DirectoryAt(ctx, session.DirectoryVersion)
	if err != nil {
		return err
	}
	app.Admit(c, session.User.Actor(c.RealIP()), session, dir)
	if dir.MustEnrol(session.User) && !route.Access.BeforeTwoStep {
		return errMustEnrol
	}
	if session.ByPIN && route.Access.ByPassword {
		return errs.New(errs.CodeForbidden, "", phrase.Say("A PIN opens only the till. For this, sign out, and sign in with your password."))
	}
	if !page.IsHTMX(c) && route.Path != streamPath {
		e.site.People.KeepSession(ctx, session, c.RealIP())
	}
	return nil
}

func (e entrance) admitToken(c echo.Context, _ Route) error {
	const advice = "Make a token under Settings → More → API tokens, or with `tillhook token create` and this server's storage flags, and send it as “Authorization: Bearer TOKEN”."
	scheme, presented, _ := strings.Cut(c.Request().Header.Get(echo.HeaderAuthorization), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return errs.New(errs.CodeUnauthorized, "", phrase.Verbatim(advice))
	}
	token, err := e.site.People.UseAPIToken(c.Request().Context(), text.Unwrap(presented))
	if err != nil {
		return unauthorizedIfUnknown(err, "The token is not known. "+advice)
	}
	dir, err := e.site.Connections.Directory(c.Request().Context())
	if err == nil {
		app.Admit(c, token.Actor(c.RealIP()), nil, dir)
	}
	return err
}

// unauthorizedIfUnknown needs only English: a person is led to the sign-in page, and never reads the message.
func unauthorizedIfUnknown(err error, message string) error {
	if errs.HasCode(err, errs.CodeNotFound) {
		return errs.New(errs.CodeUnauthorized, "", phrase.Verbatim(message))
	}
	return err
}
