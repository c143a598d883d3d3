package web

import (
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/handlers/selling"
	"tillhook/handlers/signin"
)

// WiFiRoutes is all that is served over the shop's Wi-Fi. That is plain HTTP, so none takes a password.
func (s *Server) WiFiRoutes() []Route {
	signIn, sell := signin.Pages{Site: s.wifiSite}, selling.Pages{Site: s.wifiSite}
	asItIs := func(next echo.HandlerFunc) echo.HandlerFunc { return next }
	// These are the other table's paths, each with what keeps it to the till's own sales.
	shared := map[string]echo.MiddlewareFunc{
		staticPath: asItIs, "/logo/:digest": asItIs, page.PinPath: asItIs, "/sign-out": asItIs, streamPath: asItIs,
		"/account/language": asItIs, "/account/theme": asItIs, "/pos": asItIs, "/pos/stream": asItIs,
		"/till": asItIs, "/till/connections": asItIs, "/till/amount": asItIs, "/till/chat": asItIs, "/till/branch": asItIs,
		"/charges/:id": sell.OwnCharge, "/receipts/:token": sell.OwnReceipt, "/handovers/:id/undo": sell.OwnHandover,
	}
	for _, action := range []string{"refresh", "code.png", "shown", "next", "cancel", "again", "resend", "attach", "settle"} {
		shared["/charges/:id/"+action] = sell.OwnCharge
	}
	routes := []Route{
		{get, enrolPath, visitors, signIn.EnrolForm},
		{post, enrolPath, visitors, signIn.EnrolByCode},
		{get, "/", visitors, signin.LeadTo("/till")},
		{get, "/sign-in", visitors, signin.LeadTo(page.PinPath)},
	}
	for _, route := range pageRoutes(s.wifiSite) {
		if confine := shared[route.Path]; confine != nil {
			if route.Handler = confine(route.Handler); route.Path == "/receipts/:token" {
				route.Access = sellers
			}
			routes = append(routes, route)
		}
	}
	return routes
}

const enrolPath = "/enrol/:token"

func (s *Server) wifiRouter(config Config) *echo.Echo {
	entrance := entrance{s.wifiSite}
	router := entrance.router(config.Log, nil, false)
	for _, route := range s.WiFiRoutes() {
		guards := []echo.MiddlewareFunc{entrance.guard(route)}
		if route.Path != enrolPath && route.Path != staticPath {
			guards = slices.Insert(guards, 0, signin.Pages{Site: s.wifiSite}.OnlyEnrolled)
		}
		router.Add(route.Method, route.Path, route.Handler, guards...)
	}
	return router
}
