package web

import (
	"tillhook/handlers/api"
	"tillhook/handlers/app"
	"tillhook/handlers/exports"
	"tillhook/models/bank/statement"
	"tillhook/models/state"
)

func apiRoutes(parts *app.App) []Route {
	h, files := api.API{App: parts}, exports.Files{App: parts}
	connection, endpoint, destination := app.WithConnection, app.WithEndpoint, app.WithDestination
	routes := append(exportRoutes(parts), []Route{
		{get, "/openapi.yaml", machines, api.Describe},

		{get, "/audit", admins, h.ListActs},
		{get, "/totals", readers, h.GetTotals},
		{get, "/attention", readers, h.ListAttention},
		{post, "/attention/:id/close", support, h.CloseAttention},
		{get, "/notes", readers, h.ListNotes},
		{post, "/notes", readers, h.CreateNote},

		{get, "/bank-accounts", importers, h.ListAccounts},
		{post, "/bank-accounts", importers, h.CreateAccount},
		{post, "/bank-accounts/:id/statements", importers.takingAFile(statement.MaxBytes), h.WithKeptAccount(h.ImportStatement)},
		{get, "/bank-accounts/:id/lines", importers, h.WithAccount(h.ListLines)},
		{remove, "/statements/:id", importers, h.UndoImport},

		{get, "/destinations", admins, h.ListDestinations},
		{post, "/destinations", admins, h.CreateDestination},
		{get, "/destinations/:id", admins, destination(h.GetDestination)},
		{patch, "/destinations/:id", admins, destination(h.UpdateDestination)},
		{remove, "/destinations/:id", admins, destination(h.DeleteDestination)},
		{post, "/destinations/:id/rotate", admins, destination(h.RotateDestination)},
		{post, "/destinations/:id/test", admins, destination(h.TestDestination)},
		{post, "/destinations/:id/resend", admins, destination(h.Resend)},
		{get, "/destinations/:id/attempts", admins, destination(h.ListAttempts)},

		{get, "/charges", staff, h.ListCharges},
		{post, "/charges", sellers, h.CreateCharge},
		{get, "/charges/:id", staff, h.WithCharge(h.GetCharge)},
		{post, "/charges/:id/cancel", sellers, h.WithCharge(h.CancelCharge)},
		{post, "/charges/:id/simulate", sellers, h.WithCharge(h.SimulateCustomer)},
		{post, "/charges/:id/payments/:payment", sellers, h.WithCharge(h.AttachPayment)},
		{remove, "/charges/:id/payments/:payment", sellers, h.WithCharge(h.AttachPayment)},
		{get, "/links", staff, h.ListLinks},
		{post, "/links", sellers, h.CreateLink},
		{get, "/links/:id", staff, h.WithLink(h.GetLink)},
		{post, "/links/:id/cancel", sellers, h.WithLink(h.CancelLink)},
		{get, "/screens", sellers, h.ListScreens},
		{post, "/payments/:id/refund", managers, h.Refund},

		{get, "/payments", staff, h.ListRecords(state.Payment)},
		{get, "/payments/:id", staff, h.GetRecord(state.Payment)},
		{get, "/refunds", readers, h.ListRecords(state.Refund)},
		{get, "/refunds/:id", readers, h.GetRecord(state.Refund)},
		{get, "/settlements", readers, h.ListRecords(state.Settlement)},
		{get, "/settlements/:id", readers, h.GetRecord(state.Settlement)},
		{get, "/cashouts", readers, h.ListRecords(state.Cashout)},
		{get, "/cashouts/:id", readers, h.GetRecord(state.Cashout)},

		{post, "/payments/:id/check", support, h.CheckRecord(state.Payment)},
		{post, "/refunds/:id/check", support, h.CheckRecord(state.Refund)},
		{post, "/cashouts/:id/check", support, h.CheckRecord(state.Cashout)},
		{get, "/reconciliations", support, h.ListReconciliations},
		{post, "/reconciliations", support, h.StartReconciliation},
		{get, "/reconciliations/:id", support, h.GetReconciliation},
		{get, "/reconciliations/:id/findings", support, h.ListFindings},

		{get, "/deliveries", support, h.ListDeliveries},
		{get, "/deliveries/:id", support, h.WithDelivery(h.GetDelivery)},
		{get, "/deliveries/:id/body", support, h.WithDelivery(files.DownloadBody)},
		{post, "/deliveries/:id/replay", support, h.WithDelivery(h.ReplayDelivery)},
		{post, "/replays", support, h.StartReplay},
		{get, "/replays/:id", support, h.GetReplay},
		{post, "/replays/:id/cancel", support, h.CancelReplay},

		{get, "/branches", staff, h.ListBranches},
		{post, "/branches", admins, h.CreateBranch},
		{get, "/connections", sellers, h.ListConnections},
		{post, "/connections", admins, h.CreateConnection},
		{get, "/connections/:id", admins, h.GetConnection},
		{patch, "/connections/:id", admins, connection(h.UpdateConnection)},
		{get, "/connections/:id/merchants", admins, connection(h.ListMerchants)},
		{post, "/connections/:id/merchants", admins, connection(h.TakeMerchants)},
		{remove, "/connections/:id", admins, connection(h.DeleteConnection)},
		{get, "/endpoints", admins, h.ListEndpoints},
		{post, "/endpoints", admins, h.CreateEndpoint},
		{get, "/endpoints/:id", admins, h.GetEndpoint},
		{patch, "/endpoints/:id", admins, endpoint(h.UpdateEndpoint)},
		{remove, "/endpoints/:id", admins, endpoint(h.DeleteEndpoint)},
		{post, "/endpoints/:id/register", admins, endpoint(h.RegisterEndpoint)},
		{post, "/endpoints/:id/rotate", admins, endpoint(h.RotateSecret)},
		{post, "/events/:id/void", admins, h.VoidEvent},
	}...)
	for i, route := range routes {
		if routes[i].Path = apiPrefix + route.Path; route.Method == get {
			routes[i].Handler = api.CheckingFilters(route.Path, route.Handler)
		}
	}
	return routes
}
