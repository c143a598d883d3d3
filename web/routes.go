package web

import (
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/admin"
	"tillhook/handlers/app"
	"tillhook/handlers/banking"
	"tillhook/handlers/connecting"
	"tillhook/handlers/deliveries"
	"tillhook/handlers/desk"
	"tillhook/handlers/exports"
	"tillhook/handlers/overview"
	"tillhook/handlers/page"
	"tillhook/handlers/records"
	"tillhook/handlers/selling"
	"tillhook/handlers/signin"
	"tillhook/models/bank/statement"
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

const (
	apiPrefix  = "/api/v1"
	streamPath = "/stream"
	staticPath = "/static/:version/*"
	hookPrefix = "/hooks/"

	get    = http.MethodGet
	post   = http.MethodPost
	patch  = http.MethodPatch
	remove = http.MethodDelete
)

// Routes is every route of the main way in.
func (s *Server) Routes() []Route { return append(siteRoutes(s.site), s.demoRoutes...) }

func siteRoutes(site *page.Site) []Route {
	return slices.Concat(pageRoutes(site), exportRoutes(site.App), apiRoutes(site.App))
}

func pageRoutes(site *page.Site) []Route {
	signIn, home, manage := signin.Pages{Site: site}, overview.Pages{Site: site}, admin.Pages{Site: site}
	sell, record, bank := selling.Pages{Site: site}, records.Pages{Site: site}, banking.Pages{Site: site}
	delivery, connect, files := deliveries.Pages{Site: site}, connecting.Pages{Site: site}, exports.Files{App: site.App}
	team := desk.Pages{Site: site}
	connection, endpoint, secret, destination := app.WithConnection, app.WithEndpoint, connecting.WithSecret, app.WithDestination
	charge, link, code, screen, refundable := site.WithCharge, site.WithLink, sell.WithStaticCode, sell.WithScreenForm, sell.WithRefundable
	return []Route{
		{post, hookPrefix + ":token", machines, site.Ingest.ServeHook},
		{get, "/healthz", machines, site.Alive},
		{get, "/readyz", machines, site.Ready},
		{get, staticPath, machines, echo.WrapHandler(static.Handler())},

		{get, "/setup/:token", visitors, signIn.SetupForm},
		{post, "/setup/:token", visitors, signIn.Setup},
		{get, "/setup/:token/restore", visitors, signIn.RestoreForm},
		{post, "/setup/:token/restore", restorers, signIn.Restore},
		{get, "/sign-in", visitors, signIn.SignInForm},
		{post, "/sign-in", visitors, signIn.SignIn},
		{get, "/sign-in/code", visitors, signIn.SecondStepForm},
		{post, "/sign-in/code", visitors, signIn.SecondStep},
		{get, "/sign-in/pin", visitors, signIn.WithDevice(signIn.PINPad)},
		{post, "/sign-in/pin", visitors, signIn.WithDevice(signIn.SignInByPIN)},
		{get, "/sign-in/forgotten", visitors, signIn.ForgottenForm},
		{post, "/sign-in/forgotten", visitors, signIn.AskForReset},
		{get, "/sign-in/recover", visitors, signIn.RecoverForm},
		{post, "/sign-in/recover", visitors, signIn.Recover},
		{get, "/welcome/:token", visitors, signIn.WelcomeForm},
		{post, "/welcome/:token", visitors, signIn.Welcome},
		{post, "/sign-out", entering, signIn.SignOut},

		{get, "/account", oneself, signIn.ShowAccount},
		{post, "/account/language", staff, signIn.ChooseLanguage},
		{post, "/account/theme", staff, signIn.ChooseTheme},
		{post, "/account/sessions", oneself, signIn.EndSessions},
		{get, "/account/mail", readers, signIn.MailChoicesForm},
		{post, "/account/mail", readers, signIn.ChooseMail},
		{get, "/account/password", oneself, signIn.PasswordForm},
		{post, "/account/password", oneself, signIn.ChangePassword},
		{get, "/account/pin", pinHolders, signIn.PINForm},
		{post, "/account/pin", pinHolders, signIn.SetPIN},
		{post, "/account/pin/remove", pinHolders, signIn.RemovePIN},
		{get, "/account/two-step", enrolling, signIn.TwoStepForm},
		{post, "/account/two-step", enrolling, signIn.EnableTwoStep},
		{get, "/account/two-step/change", oneself, signIn.ChangeTwoStepForm},
		{post, "/account/two-step/change", oneself, signIn.ChangeTwoStep},

		{get, "/", staff, home.Home},
		{get, "/search", staff, home.Search},
		{get, streamPath, staff, site.Stream},

		{get, "/pos", visitors, sell.ShowPOS},
		{get, "/pos/stream", visitors, sell.StreamPOS},
		{get, "/pay/:token", visitors, link(sell.ShowPayPage)},
		{post, "/pay/:token", bearers, link(sell.Pay)},
		{get, "/pay/:token/stream", visitors, link(sell.StreamPayPage)},
		{get, "/pay/:token/code.png", visitors, link(sell.DownloadCode)},
		{get, "/logo/:digest", machines, manage.ShowLogo},
		{get, "/receipts/:token", visitors, sell.ShowReceipt},

		{get, "/till", sellers, sell.InBranch(sell.ShowTill)},
		{post, "/till", sellers, sell.InBranch(sell.RingUp)},
		{get, "/till/connections", sellers, sell.InBranch(sell.ShowTillChooser)},
		{get, "/till/branch", sellers, sell.BranchForm},
		{post, "/till/branch", sellers, sell.ChooseBranch},
		{get, "/till/shift", sellers, sell.InBranch(sell.ShowCurrentShift)},
		{post, "/till/shift", sellers, sell.InBranch(sell.EndShift)},
		{get, "/shifts/:id", staff, sell.ShowShift},
		{get, "/till/amount", sellers, sell.ShowAmount},
		{get, "/till/chat", sellers, sell.InBranch(sell.ChatForm)},
		{post, "/till/chat", sellers, sell.InBranch(sell.ChargeByChat)},
		{get, "/charges", staff, sell.ListCharges},
		{get, "/charges/:id", staff, charge(sell.ShowCharge)},
		{post, "/charges/:id/refresh", staff, charge(sell.RefreshCharge)},
		{get, "/charges/:id/code.png", sellers, charge(sell.DownloadChatCode)},
		{post, "/charges/:id/shown", sellers, charge(sell.NoteShown)},
		{post, "/charges/:id/next", sellers, charge(sell.NextSale)},
		{post, "/charges/:id/cancel", sellers, charge(sell.CancelCharge)},
		{post, "/charges/:id/again", sellers, charge(sell.ChargeAgain)},
		{post, "/charges/:id/resend", sellers, charge(sell.ResendCharge)},
		{post, "/charges/:id/attach", sellers, charge(sell.AttachPayment)},
		{get, "/charges/:id/settle", sellers, charge(sell.MakeUpForm)},
		{post, "/charges/:id/settle", sellers, charge(sell.MakeUp)},
		{post, "/handovers/:id/undo", sellers, sell.WithHandover(sell.Undo)},
		{post, "/handovers/:id/return", managers, sell.WithHandover(sell.Return)},
		{get, "/links", staff, sell.ListLinks},
		{get, "/links/new", sellers, sell.InBranch(sell.WithLinks(sell.NewLinkForm))},
		{post, "/links/new", sellers, sell.InBranch(sell.WithLinks(sell.CreateLink))},
		{get, "/links/:id", staff, link(sell.ShowLink)},
		{post, "/links/:id/cancel", sellers, link(sell.CancelLink)},
		{get, "/screens", sellers, sell.ListScreens},
		{get, "/screens/new", sellers, screen(sell.ScreenForm)},
		{post, "/screens/new", sellers, screen(sell.SaveScreen)},
		{get, "/screens/:id", sellers, screen(sell.ScreenForm)},
		{post, "/screens/:id", sellers, screen(sell.SaveScreen)},
		{post, "/screens/:id/revoke", sellers, sell.RevokeScreen},
		{get, "/codes", sellers, sell.ListStaticCodes},
		{get, "/codes/new", admins, sell.NewStaticCodeForm},
		{post, "/codes/new", admins, sell.CreateStaticCode},
		{get, "/codes/:id", sellers, code(sell.ShowStaticCode)},
		{get, "/codes/:id/poster", sellers, code(sell.ShowPoster)},
		{get, "/codes/:id/retire", admins, code(sell.RetireStaticCodeForm)},
		{post, "/codes/:id/retire", admins, code(sell.RetireStaticCode)},
		{get, "/payments/:id/refund", managers, refundable(sell.RefundForm)},
		{post, "/payments/:id/refund", managers, refundable(sell.Refund)},
		{post, "/payments/:id/refund/settle", managers, refundable(sell.SettleRefund)},
		{get, "/payments/:id/hand-back", managers, refundable(sell.HandBackForm)},
		{post, "/payments/:id/hand-back", managers, refundable(sell.HandBack)},
		{get, "/payments/:id/ask", askers, refundable(sell.AskForm)},
		{post, "/payments/:id/ask", askers, refundable(sell.Ask)},
		{get, "/payments/:id/approve", managers, sell.WithAsk(sell.ApproveForm)},
		{post, "/payments/:id/approve", managers, sell.WithAsk(sell.Approve)},
		{get, "/payments/:id/decline", managers, sell.WithAsk(sell.DeclineForm)},
		{post, "/payments/:id/decline", managers, sell.WithAsk(sell.Decline)},
		{post, "/payments/:id/refunded", managers, sell.WithAsk(sell.Vouch)},

		{post, "/notes", readers, team.AddNote},
		{get, "/evidence/:id", support, team.DownloadEvidence},
		{post, "/payments/:id/resend", support, team.Resend},

		{get, "/attention", readers, home.ListAttention},
		{get, "/corrections", readers, home.ListCorrections},
		{get, "/attention/:id", readers, home.WithItem(home.ShowAttention)},
		{get, "/attention/:id/close", support, home.WithItem(home.CloseAttentionForm)},
		{post, "/attention/:id/close", support, home.WithItem(home.CloseAttention)},
		{post, "/attention/:id/reopen", support, home.WithItem(home.ReopenCase)},
		{post, "/attention/:id/take", support, home.WithItem(home.Take)},
		{get, "/attention/:id/wait", support, home.WithItem(home.WaitForm)},
		{post, "/attention/:id/wait", support, home.WithItem(home.Wait)},
		{post, "/attention/:id/back", support, home.WithItem(home.BringBack)},
		{post, "/claims", support, home.KeepClaim},
		{get, "/status", support, home.ShowStatus},
		{get, "/day-close", readers, home.ShowDayClose},

		{get, "/bank", readers, bank.ShowTrails},
		{get, "/bank/:id", readers, bank.ShowTrail},
		{post, "/bank/:id/balance", readers, connection(bank.ReadBalance)},
		{get, "/month", readers, bank.ShowMonth},
		{get, "/bank-accounts", importers, bank.ListAccounts},
		{get, "/bank-accounts/new", importers, bank.NewAccountForm},
		{post, "/bank-accounts/new", importers, bank.CreateAccount},
		{get, "/bank-accounts/:id", importers, site.WithAccount(bank.ShowAccount)},
		{post, "/bank-accounts/:id", importers.takingAFile(statement.MaxBytes), site.WithKeptAccount(bank.Upload)},
		{post, "/bank-accounts/:id/delete", importers, site.WithKeptAccount(bank.DeleteAccount)},
		{post, "/bank-accounts/:id/branch", admins, site.WithAccount(bank.MoveAccount)},
		{get, "/uploads/:id", importers, bank.WithUpload(bank.ShowReading)},
		{post, "/uploads/:id", importers, bank.WithUpload(bank.Import)},
		{get, "/statements/:id/undo", importers, bank.UndoForm},
		{post, "/statements/:id/undo", importers, bank.Undo},
		{post, "/bank-lines/:id/mark", importers, bank.Mark},
		{post, "/payouts/:id/match", importers, bank.Accept},
		{post, "/payouts/:id/unmatch", importers, bank.Unmatch},

		{get, "/destinations", admins, manage.ListDestinations},
		{get, "/destinations/new", admins, manage.NewDestinationForm},
		{post, "/destinations/new", admins, manage.CreateDestination},
		{get, "/destinations/:id", admins, destination(manage.ShowDestination)},
		{get, "/destinations/:id/edit", admins, destination(manage.EditDestinationForm)},
		{post, "/destinations/:id/edit", admins, destination(manage.EditDestination)},
		{post, "/destinations/:id/switch", admins, destination(manage.SwitchDestination)},
		{get, "/destinations/:id/rotate", admins, destination(manage.RotateDestinationForm)},
		{post, "/destinations/:id/rotate", admins, destination(manage.RotateDestination)},
		{post, "/destinations/:id/test", admins, destination(manage.TestDestination)},
		{post, "/destinations/:id/resend", admins, destination(manage.ResendToDestination)},
		{post, "/destinations/:id/resume", admins, destination(manage.ResumeDestination)},
		{get, "/destinations/:id/delete", admins, destination(manage.DeleteDestinationForm)},
		{post, "/destinations/:id/delete", admins, destination(manage.DeleteDestination)},

		{get, "/payments", staff, record.ListRecords(state.Payment)},
		{get, "/payments/:id", staff, record.ShowRecord(state.Payment)},
		{get, "/refunds", readers, record.ListRecords(state.Refund)},
		{get, "/refunds/:id", readers, record.ShowRecord(state.Refund)},
		{get, "/payments/:id/refunded-amount", admins, record.WithRefundPart(record.EnterRefundForm)},
		{post, "/payments/:id/refunded-amount", admins, record.WithRefundPart(record.EnterRefund)},
		{post, "/payments/:id/owner", admins, record.ChooseOwner(state.Payment)},
		{post, "/settlements/:id/owner", admins, record.ChooseOwner(state.Settlement)},
		{get, "/settlements", readers, record.ListRecords(state.Settlement)},
		{get, "/settlements/:id", readers, record.ShowRecord(state.Settlement)},
		{get, "/cashouts", readers, record.ListRecords(state.Cashout)},
		{get, "/cashouts/:id", readers, record.ShowRecord(state.Cashout)},

		{post, "/payments/:id/check", support, record.CheckRecord(state.Payment)},
		{post, "/refunds/:id/check", support, record.CheckRecord(state.Refund)},
		{post, "/cashouts/:id/check", support, record.CheckRecord(state.Cashout)},
		{get, "/reconciliations", support, record.ListReconciliations},
		{get, "/reconciliations/new", support, record.ReconcileForm},
		{post, "/reconciliations/new", support, record.Reconcile},
		{post, "/reconciliations/all", support, record.ReconcileAll},
		{get, "/reconciliations/:id", support, record.ShowReconciliation},
		{get, "/sent/:id", support, endpoint(connect.ShowSendings)},
		{post, "/sent/:id", support, endpoint(connect.FetchSending)},

		{get, "/deliveries", support, delivery.ListDeliveries},
		{get, "/deliveries/:id", support, site.WithDelivery(delivery.ShowDelivery)},
		{get, "/deliveries/:id/body", support, site.WithDelivery(files.DownloadBody)},
		{post, "/deliveries/:id/replay", support, site.WithDelivery(delivery.ReplayDelivery)},
		{get, "/replays", support, delivery.ListReplays},
		{get, "/replays/new", support, delivery.ConfirmReplay},
		{post, "/replays", support, delivery.StartReplay},
		{get, "/replays/:id", support, delivery.ShowReplay},
		{post, "/replays/:id/cancel", support, delivery.CancelReplay},

		{get, "/connect", admins, connect.ChooseProvider},
		{get, "/connect/:provider", admins, connecting.WithProvider(connect.KeysForm)},
		{post, "/connect/:provider", admins, connecting.WithProvider(connect.Connect)},
		{get, "/connections", admins, connect.ListConnections},
		{get, "/connections/new", admins, connect.NewConnectionForm},
		{post, "/connections/new", admins, connect.CreateConnection},
		{get, "/connections/:id", admins, connection(connect.ShowConnection)},
		{get, "/connections/:id/edit", admins, connection(connect.EditConnectionForm)},
		{post, "/connections/:id/edit", admins, connection(connect.EditConnection)},
		{post, "/connections/:id/switch", admins, connection(connect.SwitchConnection)},
		{get, "/connections/:id/delete", admins, connection(connect.DeleteConnectionForm)},
		{post, "/connections/:id/delete", admins, connection(connect.DeleteConnection)},
		{get, "/connections/:id/credentials", admins, connection(connect.CredentialsForm)},
		{post, "/connections/:id/credentials", admins, connection(connect.SaveCredentials)},
		{get, "/connections/:id/merchant", admins, connection(connect.MerchantForm)},
		{post, "/connections/:id/merchant", admins, connection(connect.SaveMerchant)},
		{get, "/connections/:id/merchants", admins, connection(connect.MerchantsForm)},
		{post, "/connections/:id/merchants", admins, connection(connect.TakeMerchants)},
		{post, "/connections/:id/webhooks/spare", admins, connection(connect.RemoveSpareWebhooks)},
		{get, "/connections/:id/webhooks", admins, connection(connect.ShowWebhooks)},
		{post, "/connections/:id/webhooks/delete", admins, connection(connect.DeleteLeftoverWebhook)},
		{get, "/connections/:id/trial", admins, connection(connect.ShowTrial)},
		{post, "/connections/:id/trial", admins, connection(connect.BeginTrial)},
		{post, "/connections/:id/trial/look", admins, connection(connect.LookAtTrialAgain)},
		{post, "/connections/:id/trial/stop", admins, connection(connect.StopTrial)},
		{get, "/connections/:id/trial/report", admins, connection(connect.DownloadTrialReport)},
		{get, "/connections/:id/endpoints/new", admins, connection(connect.NewEndpointForm)},
		{post, "/connections/:id/endpoints/new", admins, connection(connect.CreateEndpoint)},

		{get, "/endpoints/:id", admins, endpoint(connect.ShowEndpoint)},
		{get, "/endpoints/:id/edit", admins, endpoint(connect.EditEndpointForm)},
		{post, "/endpoints/:id/edit", admins, endpoint(connect.EditEndpoint)},
		{post, "/endpoints/:id/switch", admins, endpoint(connect.SwitchEndpoint)},
		{post, "/endpoints/:id/register", admins, endpoint(connect.RegisterEndpoint)},
		{get, "/endpoints/:id/delete", admins, endpoint(connect.DeleteEndpointForm)},
		{post, "/endpoints/:id/delete", admins, endpoint(connect.DeleteEndpoint)},
		{get, "/endpoints/:id/secret", admins, endpoint(connect.SecretForm)},
		{post, "/endpoints/:id/secret", admins, endpoint(connect.ChangeSecret)},
		{get, "/endpoints/:id/test", admins, endpoint(connect.TestEventForm)},
		{post, "/endpoints/:id/test", admins, endpoint(connect.SendTestEvent)},
		{get, "/secrets/:id", admins, secret(connect.ReviewSecret)},
		{post, "/secrets/:id/end", admins, secret(connect.EndSecret)},
		{get, "/events/:id/void", admins, connect.VoidEventForm},
		{post, "/events/:id/void", admins, connect.VoidEvent},

		{get, "/settings", admins, manage.SettingsForm},
		{post, "/settings", admins, manage.SaveSettings},
		{get, "/settings/logo", admins, manage.LogoForm},
		{post, "/settings/logo", admins.takingAFile(people.MaxLogoBytes), manage.SaveLogo},
		{post, "/settings/logo/remove", admins, manage.RemoveLogo},
		{get, "/settings/address", admins, manage.ShowAddress},
		{get, "/settings/address/change", admins, manage.AddressForm},
		{post, "/settings/address/change", admins, manage.KeepAddress},
		{get, "/settings/secrets", admins, manage.ListMissingSecrets},
		{get, "/branches", admins, manage.ListBranches},
		{get, "/branches/new", admins, manage.NewBranchForm},
		{post, "/branches/new", admins, manage.CreateBranch},
		{get, "/branches/:id", admins, admin.WithBranch(manage.RenameBranchForm)},
		{post, "/branches/:id", admins, admin.WithBranch(manage.RenameBranch)},
		{get, "/backups", admins, manage.ShowBackups},
		{post, "/backups/now", admins, manage.BackUpNow},
		{get, "/backups/phrase", admins, manage.ShowPhrase},
		{post, "/backups/phrase", admins, manage.DraftPhrase},
		{get, "/backups/phrase/check", admins, manage.TypePhraseForm},
		{post, "/backups/phrase/check", admins, manage.SavePhrase},
		{get, "/backups/download", admins, manage.DownloadForm},
		{post, "/backups/download", admins, manage.Download},
		{get, "/backups/folder", admins, manage.PlaceForm(false)},
		{post, "/backups/folder", admins, manage.SavePlace(false)},
		{get, "/backups/bucket", admins, manage.PlaceForm(true)},
		{post, "/backups/bucket", admins, manage.SavePlace(true)},
		{get, "/backups/stop", admins, manage.StopCopiesForm},
		{post, "/backups/stop", admins, manage.StopCopies},
		{get, "/backups/take-over", admins, manage.TakeOverForm},
		{post, "/backups/take-over", admins, manage.TakeOver},
		{get, "/alerts", admins, manage.ShowAlerts},
		{get, "/alerts/mail", admins, manage.MailForm},
		{post, "/alerts/mail", admins, manage.SaveMail},
		{post, "/alerts/mail/test", admins, manage.TestMail},
		{post, "/alerts/customers", admins, manage.SwitchCustomerMail},
		{get, "/alerts/chats/new", admins, manage.ChatForm},
		{post, "/alerts/chats/new", admins, manage.AddChat},
		{get, "/alerts/monitor", admins, manage.MonitorForm},
		{post, "/alerts/monitor", admins, manage.SaveMonitor},
		{post, "/alerts/channels/:id/test", admins, manage.TestChannel},
		{post, "/alerts/channels/:id/remove", admins, manage.RemoveChannel},
		{get, "/people", managers, manage.ListPeople},
		{get, "/people/invite", managers, manage.InviteForm},
		{post, "/people/invite", managers, manage.Invite},
		{post, "/people/withdraw", managers, manage.WithdrawLink},
		{post, "/people/two-step", admins, manage.RequireTwoStep},
		{get, "/people/:id", managers, manage.WithPerson(manage.ShowPerson)},
		{post, "/people/:id", managers, manage.WithPerson(manage.ChangePerson)},
		{get, "/people/:id/deactivate", managers, manage.WithPerson(manage.DeactivateForm)},
		{post, "/people/:id/reset", managers, manage.WithPerson(manage.OfferReset)},
		{get, "/devices", admins, manage.ListDevices},
		{get, "/devices/new", admins, manage.NewDeviceForm},
		{post, "/devices/new", admins, manage.EnrolDevice},
		{post, "/devices/wifi", admins, manage.SwitchWiFi},
		{get, "/devices/code", admins, manage.DeviceCodeForm},
		{post, "/devices/code", admins, manage.MakeDeviceCode},
		{get, "/devices/:id/revoke", admins, manage.WithDevice(manage.RevokeDeviceForm)},
		{get, "/devices/:id/branch", admins, manage.WithDevice(manage.MoveDeviceForm)},
		{post, "/devices/:id/branch", admins, manage.WithDevice(manage.MoveDevice)},
		{post, "/devices/:id/revoke", admins, manage.RevokeDevice},
		{get, "/tokens", admins, manage.ListTokens},
		{get, "/tokens/new", admins, manage.NewTokenForm},
		{post, "/tokens/new", admins, manage.CreateToken},
		{get, "/tokens/:id/revoke", admins, manage.RevokeTokenForm},
		{post, "/tokens/:id/revoke", admins, manage.RevokeToken},
		{get, "/audit", admins, manage.ShowAudit},
	}
}

// exportRoutes are the same for people and for tokens.
func exportRoutes(parts *app.App) []Route {
	files := exports.Files{App: parts}
	routes := []Route{
		{get, "/exports/money.csv", readers, files.ExportMoney},
		{get, "/exports/month.csv", readers, files.ExportMonth},
		{get, "/exports/journal.csv", readers, files.ExportJournal},
		{get, "/exports/bank-accounts/:id/lines.csv", importers, files.WithAccount(files.ExportBankLines)},
		{get, "/exports/deliveries.csv", support, files.ExportDeliveries},
		{get, "/exports/audit.csv", admins, files.ExportAudit},
	}
	for _, kind := range state.Kinds {
		routes = append(routes, Route{get, "/exports/" + kind.Plural() + ".csv", readers, files.ExportRecords(kind)})
	}
	return routes
}
