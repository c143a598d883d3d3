package web

import (
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/handlers/api"
	"tillhook/models/people"
	"tillhook/models/state"
	"tillhook/static"
)

// Route is one line of the route table. Routes under apiPrefix take a token; the others, a session.
type Route struct {
	Method, Path string
	Access       Access
	Handler      echo.HandlerFunc
}

// Access says who may use a route. Its zero value lets nobody in.
type Access struct {
	Public bool
	Roles  []people.Role
	// Machine marks a public route that is not for browsers, and so has no form and no CSRF token.
	Machine bool
	// BeforeTwoStep marks a route that someone may use while they still have to set up two-step sign-in.
	BeforeTwoStep bool
}

var (
	machines = Access{Public: true, Machine: true}
	visitors = Access{Public: true}
	staff    = Access{Roles: people.Roles}
	entering = Access{Roles: people.Roles, BeforeTwoStep: true}
	support  = Access{Roles: []people.Role{people.Support, people.Admin}}
	sellers  = Access{Roles: []people.Role{people.Cashier, people.Admin}}
	admins   = Access{Roles: []people.Role{people.Admin}}
)

const (
	apiPrefix  = "/api/v1"
	streamPath = "/stream"
	hookPrefix = "/hooks/"

	get    = http.MethodGet
	post   = http.MethodPost
	patch  = http.MethodPatch
	remove = http.MethodDelete
)

// Routes is every route that the server has.
func (s *Server) Routes() []Route {
	return slices.Concat(pageRoutes(s.app), exportRoutes(s.app), apiRoutes(api.API{App: s.app}), s.demoRoutes)
}

func pageRoutes(app *handlers.App) []Route {
	connection, endpoint, secret, destination := handlers.WithConnection, handlers.WithEndpoint, handlers.WithSecret, handlers.WithDestination
	charge, code, screen, refundable := app.WithCharge, app.WithStaticCode, app.WithScreenForm, app.WithRefundable
	return []Route{
		{post, hookPrefix + ":token", machines, app.Ingest.ServeHook},
		{get, "/healthz", machines, app.Alive},
		{get, "/readyz", machines, app.Ready},
		{get, "/static/:version/*", machines, echo.WrapHandler(static.Handler())},

		{get, "/setup/:token", visitors, app.SetupForm},
		{post, "/setup/:token", visitors, app.Setup},
		{get, "/sign-in", visitors, app.SignInForm},
		{post, "/sign-in", visitors, app.SignIn},
		{get, "/sign-in/code", visitors, app.SecondStepForm},
		{post, "/sign-in/code", visitors, app.SecondStep},
		{get, "/welcome/:token", visitors, app.WelcomeForm},
		{post, "/welcome/:token", visitors, app.Welcome},
		{post, "/sign-out", entering, app.SignOut},

		{get, "/account", staff, app.ShowAccount},
		{post, "/account/language", staff, app.ChooseLanguage},
		{post, "/account/theme", staff, app.ChooseTheme},
		{post, "/account/sessions", staff, app.EndSessions},
		{get, "/account/password", staff, app.PasswordForm},
		{post, "/account/password", staff, app.ChangePassword},
		{get, "/account/two-step", entering, app.TwoStepForm},
		{post, "/account/two-step", entering, app.EnableTwoStep},
		{get, "/account/two-step/change", staff, app.ChangeTwoStepForm},
		{post, "/account/two-step/change", staff, app.ChangeTwoStep},

		{get, "/", staff, app.Home},
		{get, "/search", staff, app.Search},
		{get, streamPath, staff, app.Stream},

		{get, "/pos", visitors, app.ShowPOS},
		{get, "/pos/stream", visitors, app.StreamPOS},
		{get, "/receipts/:token", visitors, app.ShowReceipt},

		{get, "/till", sellers, app.ShowTill},
		{post, "/till", sellers, app.RingUp},
		{get, "/till/amount", sellers, app.ShowAmount},
		{get, "/charges", staff, app.ListCharges},
		{get, "/charges/:id", staff, charge(app.ShowCharge)},
		{post, "/charges/:id/refresh", staff, charge(app.RefreshCharge)},
		{post, "/charges/:id/next", sellers, charge(app.NextSale)},
		{post, "/charges/:id/cancel", sellers, charge(app.CancelCharge)},
		{post, "/charges/:id/again", sellers, charge(app.ChargeAgain)},
		{post, "/charges/:id/resend", sellers, charge(app.ResendCharge)},
		{post, "/charges/:id/attach", sellers, charge(app.AttachPayment)},
		{get, "/screens", sellers, app.ListScreens},
		{get, "/screens/new", sellers, screen(app.ScreenForm)},
		{post, "/screens/new", sellers, screen(app.SaveScreen)},
		{get, "/screens/:id", sellers, screen(app.ScreenForm)},
		{post, "/screens/:id", sellers, screen(app.SaveScreen)},
		{post, "/screens/:id/revoke", sellers, app.RevokeScreen},
		{get, "/codes", sellers, app.ListStaticCodes},
		{get, "/codes/new", admins, app.NewStaticCodeForm},
		{post, "/codes/new", admins, app.CreateStaticCode},
		{get, "/codes/:id", sellers, code(app.ShowStaticCode)},
		{get, "/codes/:id/poster", sellers, code(app.ShowPoster)},
		{get, "/codes/:id/retire", admins, code(app.RetireStaticCodeForm)},
		{post, "/codes/:id/retire", admins, code(app.RetireStaticCode)},
		{get, "/payments/:id/refund", admins, refundable(app.RefundForm)},
		{post, "/payments/:id/refund", admins, refundable(app.Refund)},
		{post, "/payments/:id/refund/settle", admins, refundable(app.SettleRefund)},

		{get, "/attention", support, app.ListAttention},
		{get, "/corrections", support, app.ListCorrections},
		{get, "/attention/:id/close", support, app.CloseAttentionForm},
		{post, "/attention/:id/close", support, app.CloseAttention},
		{get, "/day-close", support, app.ShowDayClose},

		{get, "/destinations", admins, app.ListDestinations},
		{get, "/destinations/new", admins, app.NewDestinationForm},
		{post, "/destinations/new", admins, app.CreateDestination},
		{get, "/destinations/:id", admins, destination(app.ShowDestination)},
		{get, "/destinations/:id/edit", admins, destination(app.EditDestinationForm)},
		{post, "/destinations/:id/edit", admins, destination(app.EditDestination)},
		{post, "/destinations/:id/switch", admins, destination(app.SwitchDestination)},
		{get, "/destinations/:id/rotate", admins, destination(app.RotateDestinationForm)},
		{post, "/destinations/:id/rotate", admins, destination(app.RotateDestination)},
		{post, "/destinations/:id/test", admins, destination(app.TestDestination)},
		{post, "/destinations/:id/resend", admins, destination(app.ResendToDestination)},
		{post, "/destinations/:id/resume", admins, destination(app.ResumeDestination)},
		{get, "/destinations/:id/delete", admins, destination(app.DeleteDestinationForm)},
		{post, "/destinations/:id/delete", admins, destination(app.DeleteDestination)},

		{get, "/payments", staff, app.ListRecords(state.Payment)},
		{get, "/payments/:id", staff, app.ShowRecord(state.Payment)},
		{get, "/refunds", support, app.ListRecords(state.Refund)},
		{get, "/refunds/:id", support, app.ShowRecord(state.Refund)},
		{get, "/settlements", support, app.ListRecords(state.Settlement)},
		{get, "/settlements/:id", support, app.ShowRecord(state.Settlement)},
		{get, "/cashouts", support, app.ListRecords(state.Cashout)},
		{get, "/cashouts/:id", support, app.ShowRecord(state.Cashout)},

		{post, "/payments/:id/check", support, app.CheckRecord(state.Payment)},
		{post, "/refunds/:id/check", support, app.CheckRecord(state.Refund)},
		{post, "/cashouts/:id/check", support, app.CheckRecord(state.Cashout)},
		{get, "/reconciliations", support, app.ListReconciliations},
		{get, "/reconciliations/new", support, app.ReconcileForm},
		{post, "/reconciliations/new", support, app.Reconcile},
		{post, "/reconciliations/all", support, app.ReconcileAll},
		{get, "/reconciliations/:id", support, app.ShowReconciliation},
		{get, "/sent/:id", support, endpoint(app.ShowSendings)},
		{post, "/sent/:id", support, endpoint(app.FetchSending)},

		{get, "/deliveries", support, app.ListDeliveries},
		{get, "/deliveries/:id", support, app.ShowDelivery},
		{get, "/deliveries/:id/body", support, app.DownloadBody},
		{post, "/deliveries/:id/replay", support, app.ReplayDelivery},
		{get, "/replays", support, app.ListReplays},
		{get, "/replays/new", support, app.ConfirmReplay},
		{post, "/replays", support, app.StartReplay},
		{get, "/replays/:id", support, app.ShowReplay},
		{post, "/replays/:id/cancel", support, app.CancelReplay},

		{get, "/connect", admins, app.ChooseProvider},
		{get, "/connect/:provider", admins, handlers.WithProvider(app.KeysForm)},
		{post, "/connect/:provider", admins, handlers.WithProvider(app.Connect)},
		{get, "/connections", admins, app.ListConnections},
		{get, "/connections/new", admins, app.NewConnectionForm},
		{post, "/connections/new", admins, app.CreateConnection},
		{get, "/connections/:id", admins, connection(app.ShowConnection)},
		{get, "/connections/:id/edit", admins, connection(app.EditConnectionForm)},
		{post, "/connections/:id/edit", admins, connection(app.EditConnection)},
		{post, "/connections/:id/switch", admins, connection(app.SwitchConnection)},
		{get, "/connections/:id/delete", admins, connection(app.DeleteConnectionForm)},
		{post, "/connections/:id/delete", admins, connection(app.DeleteConnection)},
		{get, "/connections/:id/credentials", admins, connection(app.CredentialsForm)},
		{post, "/connections/:id/credentials", admins, connection(app.SaveCredentials)},
		{get, "/connections/:id/merchant", admins, connection(app.MerchantForm)},
		{post, "/connections/:id/merchant", admins, connection(app.SaveMerchant)},
		{get, "/connections/:id/webhooks", admins, connection(app.ShowWebhooks)},
		{post, "/connections/:id/webhooks/delete", admins, connection(app.DeleteLeftoverWebhook)},
		{get, "/connections/:id/trial", admins, connection(app.ShowTrial)},
		{post, "/connections/:id/trial", admins, connection(app.BeginTrial)},
		{post, "/connections/:id/trial/look", admins, connection(app.LookAtTrialAgain)},
		{post, "/connections/:id/trial/stop", admins, connection(app.StopTrial)},
		{get, "/connections/:id/trial/report", admins, connection(app.DownloadTrialReport)},
		{get, "/connections/:id/endpoints/new", admins, connection(app.NewEndpointForm)},
		{post, "/connections/:id/endpoints/new", admins, connection(app.CreateEndpoint)},

		{get, "/endpoints/:id", admins, endpoint(app.ShowEndpoint)},
		{get, "/endpoints/:id/edit", admins, endpoint(app.EditEndpointForm)},
		{post, "/endpoints/:id/edit", admins, endpoint(app.EditEndpoint)},
		{post, "/endpoints/:id/switch", admins, endpoint(app.SwitchEndpoint)},
		{post, "/endpoints/:id/register", admins, endpoint(app.RegisterEndpoint)},
		{get, "/endpoints/:id/delete", admins, endpoint(app.DeleteEndpointForm)},
		{post, "/endpoints/:id/delete", admins, endpoint(app.DeleteEndpoint)},
		{get, "/endpoints/:id/secret", admins, endpoint(app.SecretForm)},
		{post, "/endpoints/:id/secret", admins, endpoint(app.ChangeSecret)},
		{get, "/endpoints/:id/test", admins, endpoint(app.TestEventForm)},
		{post, "/endpoints/:id/test", admins, endpoint(app.SendTestEvent)},
		{get, "/secrets/:id", admins, secret(app.ReviewSecret)},
		{post, "/secrets/:id/end", admins, secret(app.EndSecret)},
		{get, "/events/:id/void", admins, app.VoidEventForm},
		{post, "/events/:id/void", admins, app.VoidEvent},

		{get, "/settings", admins, app.SettingsForm},
		{post, "/settings", admins, app.SaveSettings},
		{get, "/people", admins, app.ListPeople},
		{get, "/people/invite", admins, app.InviteForm},
		{post, "/people/invite", admins, app.Invite},
		{post, "/people/withdraw", admins, app.WithdrawLink},
		{post, "/people/two-step", admins, app.RequireTwoStep},
		{get, "/people/:id", admins, app.WithPerson(app.ShowPerson)},
		{post, "/people/:id", admins, app.WithPerson(app.ChangePerson)},
		{post, "/people/:id/reset", admins, app.WithPerson(app.OfferReset)},
		{get, "/tokens", admins, app.ListTokens},
		{get, "/tokens/new", admins, app.NewTokenForm},
		{post, "/tokens/new", admins, app.CreateToken},
		{post, "/tokens/:id/revoke", admins, app.RevokeToken},
		{get, "/audit", admins, app.ShowAudit},
	}
}

// exportRoutes are the same for people and for tokens.
func exportRoutes(app *handlers.App) []Route {
	routes := []Route{
		{get, "/exports/money.csv", support, app.ExportMoney},
		{get, "/exports/deliveries.csv", support, app.ExportDeliveries},
		{get, "/exports/audit.csv", admins, app.ExportAudit},
	}
	for _, kind := range state.Kinds {
		routes = append(routes, Route{get, "/exports/" + kind.Plural() + ".csv", support, app.ExportRecords(kind)})
	}
	return routes
}

func apiRoutes(v1 api.API) []Route {
	connection, endpoint, destination := handlers.WithConnection, handlers.WithEndpoint, handlers.WithDestination
	routes := append(exportRoutes(v1.App), []Route{
		{get, "/openapi.yaml", machines, v1.Describe},

		{get, "/audit", admins, v1.ListActs},
		{get, "/totals", support, v1.GetTotals},
		{get, "/attention", support, v1.ListAttention},
		{post, "/attention/:id/close", support, v1.CloseAttention},

		{get, "/destinations", admins, v1.ListDestinations},
		{post, "/destinations", admins, v1.CreateDestination},
		{get, "/destinations/:id", admins, destination(v1.GetDestination)},
		{patch, "/destinations/:id", admins, destination(v1.UpdateDestination)},
		{remove, "/destinations/:id", admins, destination(v1.DeleteDestination)},
		{post, "/destinations/:id/rotate", admins, destination(v1.RotateDestination)},
		{post, "/destinations/:id/test", admins, destination(v1.TestDestination)},
		{post, "/destinations/:id/resend", admins, destination(v1.Resend)},
		{get, "/destinations/:id/attempts", admins, destination(v1.ListAttempts)},

		{get, "/charges", staff, v1.ListCharges},
		{post, "/charges", sellers, v1.CreateCharge},
		{get, "/charges/:id", staff, v1.WithCharge(v1.GetCharge)},
		{post, "/charges/:id/cancel", sellers, v1.WithCharge(v1.CancelCharge)},
		{post, "/charges/:id/payments/:payment", sellers, v1.WithCharge(v1.AttachPayment)},
		{remove, "/charges/:id/payments/:payment", sellers, v1.WithCharge(v1.AttachPayment)},
		{get, "/screens", sellers, v1.ListScreens},
		{post, "/payments/:id/refund", admins, v1.WithRefundable(v1.Refund)},

		{get, "/payments", staff, v1.ListRecords(state.Payment)},
		{get, "/payments/:id", staff, v1.GetRecord(state.Payment)},
		{get, "/refunds", support, v1.ListRecords(state.Refund)},
		{get, "/refunds/:id", support, v1.GetRecord(state.Refund)},
		{get, "/settlements", support, v1.ListRecords(state.Settlement)},
		{get, "/settlements/:id", support, v1.GetRecord(state.Settlement)},
		{get, "/cashouts", support, v1.ListRecords(state.Cashout)},
		{get, "/cashouts/:id", support, v1.GetRecord(state.Cashout)},

		{post, "/payments/:id/check", support, v1.CheckRecord(state.Payment)},
		{post, "/refunds/:id/check", support, v1.CheckRecord(state.Refund)},
		{post, "/cashouts/:id/check", support, v1.CheckRecord(state.Cashout)},
		{get, "/reconciliations", support, v1.ListReconciliations},
		{post, "/reconciliations", support, v1.StartReconciliation},
		{get, "/reconciliations/:id", support, v1.GetReconciliation},
		{get, "/reconciliations/:id/findings", support, v1.ListFindings},

		{get, "/deliveries", support, v1.ListDeliveries},
		{get, "/deliveries/:id", support, v1.GetDelivery},
		{get, "/deliveries/:id/body", support, v1.DownloadBody},
		{post, "/deliveries/:id/replay", support, v1.ReplayDelivery},
		{post, "/replays", support, v1.StartReplay},
		{get, "/replays/:id", support, v1.GetReplay},
		{post, "/replays/:id/cancel", support, v1.CancelReplay},

		{get, "/connections", admins, v1.ListConnections},
		{post, "/connections", admins, v1.CreateConnection},
		{get, "/connections/:id", admins, v1.GetConnection},
		{patch, "/connections/:id", admins, connection(v1.UpdateConnection)},
		{remove, "/connections/:id", admins, connection(v1.DeleteConnection)},
		{get, "/endpoints", admins, v1.ListEndpoints},
		{post, "/endpoints", admins, v1.CreateEndpoint},
		{get, "/endpoints/:id", admins, v1.GetEndpoint},
		{patch, "/endpoints/:id", admins, endpoint(v1.UpdateEndpoint)},
		{remove, "/endpoints/:id", admins, endpoint(v1.DeleteEndpoint)},
		{post, "/endpoints/:id/register", admins, endpoint(v1.RegisterEndpoint)},
		{post, "/endpoints/:id/rotate", admins, endpoint(v1.RotateSecret)},
		{post, "/events/:id/void", admins, v1.VoidEvent},
	}...)
	for i, route := range routes {
		if routes[i].Path = apiPrefix + route.Path; route.Method == get {
			routes[i].Handler = api.CheckingFilters(route.Path, route.Handler)
		}
	}
	return routes
}
