package web

import (
	"tillhook/handlers"
	"tillhook/handlers/api"
	"tillhook/models/bank/statement"
	"tillhook/models/state"
)

func apiRoutes(app *handlers.App) []Route {
	audit := api.NewAudit(app)
	records := api.NewRecords(app)
	attention := api.NewAttention(app)
	destinations := api.NewDestinations(app)
	charges := api.NewCharges(app)
	links, linkPages := api.NewLinks(app), handlers.NewLinkPages(app)
	bank, bankAccount := api.NewBank(app), handlers.NewBankPages(app).WithAccount
	chargePages := handlers.NewChargePages(app)
	refundPages := handlers.NewRefundPages(app)
	reconciliations := api.NewReconciliations(app)
	deliveries := api.NewDeliveries(app)
	deliveryPages := handlers.NewDeliveryPages(app)
	accounts := api.NewConnections(app)
	endpoints := api.NewEndpoints(app)
	connection, endpoint, destination := handlers.WithConnection, handlers.WithEndpoint, handlers.WithDestination
	routes := append(exportRoutes(app), []Route{
		{get, "/openapi.yaml", machines, api.Describe},

		{get, "/audit", admins, audit.ListActs},
		{get, "/totals", support, records.GetTotals},
		{get, "/attention", support, attention.ListAttention},
		{post, "/attention/:id/close", support, attention.CloseAttention},

		{get, "/bank-accounts", support, bank.ListAccounts},
		{post, "/bank-accounts", support, bank.CreateAccount},
		{post, "/bank-accounts/:id/statements", support.takingAFile(statement.MaxBytes), bankAccount(bank.ImportStatement)},
		{get, "/bank-accounts/:id/lines", support, bankAccount(bank.ListLines)},
		{remove, "/statements/:id", support, bank.UndoImport},

		{get, "/destinations", admins, destinations.ListDestinations},
		{post, "/destinations", admins, destinations.CreateDestination},
		{get, "/destinations/:id", admins, destination(destinations.GetDestination)},
		{patch, "/destinations/:id", admins, destination(destinations.UpdateDestination)},
		{remove, "/destinations/:id", admins, destination(destinations.DeleteDestination)},
		{post, "/destinations/:id/rotate", admins, destination(destinations.RotateDestination)},
		{post, "/destinations/:id/test", admins, destination(destinations.TestDestination)},
		{post, "/destinations/:id/resend", admins, destination(destinations.Resend)},
		{get, "/destinations/:id/attempts", admins, destination(destinations.ListAttempts)},

		{get, "/charges", staff, charges.ListCharges},
		{post, "/charges", sellers, charges.CreateCharge},
		{get, "/charges/:id", staff, chargePages.WithCharge(charges.GetCharge)},
		{post, "/charges/:id/cancel", sellers, chargePages.WithCharge(charges.CancelCharge)},
		{post, "/charges/:id/payments/:payment", sellers, chargePages.WithCharge(charges.AttachPayment)},
		{remove, "/charges/:id/payments/:payment", sellers, chargePages.WithCharge(charges.AttachPayment)},
		{get, "/links", staff, links.ListLinks},
		{post, "/links", sellers, links.CreateLink},
		{get, "/links/:id", staff, linkPages.WithLink(links.GetLink)},
		{post, "/links/:id/cancel", sellers, linkPages.WithLink(links.CancelLink)},
		{get, "/screens", sellers, charges.ListScreens},
		{post, "/payments/:id/refund", admins, refundPages.WithRefundable(charges.Refund)},

		{get, "/payments", staff, records.ListRecords(state.Payment)},
		{get, "/payments/:id", staff, records.GetRecord(state.Payment)},
		{get, "/refunds", support, records.ListRecords(state.Refund)},
		{get, "/refunds/:id", support, records.GetRecord(state.Refund)},
		{get, "/settlements", support, records.ListRecords(state.Settlement)},
		{get, "/settlements/:id", support, records.GetRecord(state.Settlement)},
		{get, "/cashouts", support, records.ListRecords(state.Cashout)},
		{get, "/cashouts/:id", support, records.GetRecord(state.Cashout)},

		{post, "/payments/:id/check", support, reconciliations.CheckRecord(state.Payment)},
		{post, "/refunds/:id/check", support, reconciliations.CheckRecord(state.Refund)},
		{post, "/cashouts/:id/check", support, reconciliations.CheckRecord(state.Cashout)},
		{get, "/reconciliations", support, reconciliations.ListReconciliations},
		{post, "/reconciliations", support, reconciliations.StartReconciliation},
		{get, "/reconciliations/:id", support, reconciliations.GetReconciliation},
		{get, "/reconciliations/:id/findings", support, reconciliations.ListFindings},

		{get, "/deliveries", support, deliveries.ListDeliveries},
		{get, "/deliveries/:id", support, deliveries.GetDelivery},
		{get, "/deliveries/:id/body", support, deliveryPages.DownloadBody},
		{post, "/deliveries/:id/replay", support, deliveries.ReplayDelivery},
		{post, "/replays", support, deliveries.StartReplay},
		{get, "/replays/:id", support, deliveries.GetReplay},
		{post, "/replays/:id/cancel", support, deliveries.CancelReplay},

		{get, "/connections", admins, accounts.ListConnections},
		{post, "/connections", admins, accounts.CreateConnection},
		{get, "/connections/:id", admins, accounts.GetConnection},
		{patch, "/connections/:id", admins, connection(accounts.UpdateConnection)},
		{get, "/connections/:id/merchants", admins, connection(accounts.ListMerchants)},
		{post, "/connections/:id/merchants", admins, connection(accounts.TakeMerchants)},
		{remove, "/connections/:id", admins, connection(accounts.DeleteConnection)},
		{get, "/endpoints", admins, endpoints.ListEndpoints},
		{post, "/endpoints", admins, endpoints.CreateEndpoint},
		{get, "/endpoints/:id", admins, endpoints.GetEndpoint},
		{patch, "/endpoints/:id", admins, endpoint(endpoints.UpdateEndpoint)},
		{remove, "/endpoints/:id", admins, endpoint(endpoints.DeleteEndpoint)},
		{post, "/endpoints/:id/register", admins, endpoint(endpoints.RegisterEndpoint)},
		{post, "/endpoints/:id/rotate", admins, endpoint(endpoints.RotateSecret)},
		{post, "/events/:id/void", admins, deliveries.VoidEvent},
	}...)
	for i, route := range routes {
		if routes[i].Path = apiPrefix + route.Path; route.Method == get {
			routes[i].Handler = api.CheckingFilters(route.Path, route.Handler)
		}
	}
	return routes
}
