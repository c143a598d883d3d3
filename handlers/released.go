package handlers

import (
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views"
)

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// Deprecated: use Renderer.
func (a *App) Render(c echo.Context, status int, page templ.Component) error {
	return NewRenderer(a).Render(c, status, page)
}

// Deprecated: use Renderer.
func (a *App) Done(c echo.Context, path, message string) error {
	return NewRenderer(a).Done(c, path, message)
}

// Deprecated: use Renderer.
func (a *App) LocalNow(c echo.Context) time.Time {
	return NewRenderer(a).LocalNow(c)
}

// Deprecated: use Streams.
func (a *App) Stream(c echo.Context) error {
	return NewStreams(a).Stream(c)
}

// Deprecated: use HealthChecks.
func (a *App) Alive(c echo.Context) error {
	return NewHealthChecks(a).Alive(c)
}

// Deprecated: use HealthChecks.
func (a *App) Ready(c echo.Context) error {
	return NewHealthChecks(a).Ready(c)
}

// Deprecated: use SignInPages.
func (a *App) SignInForm(c echo.Context) error {
	return NewSignInPages(a).SignInForm(c)
}

// Deprecated: use SignInPages.
func (a *App) SignIn(c echo.Context) error {
	return NewSignInPages(a).SignIn(c)
}

// Deprecated: use SignInPages.
func (a *App) SecondStepForm(c echo.Context) error {
	return NewSignInPages(a).SecondStepForm(c)
}

// Deprecated: use SignInPages.
func (a *App) SecondStep(c echo.Context) error {
	return NewSignInPages(a).SecondStep(c)
}

// Deprecated: use SignInPages.
func (a *App) SignOut(c echo.Context) error {
	return NewSignInPages(a).SignOut(c)
}

// Deprecated: use SignInPages.
func (a *App) SetupForm(c echo.Context) error {
	return NewSignInPages(a).SetupForm(c)
}

// Deprecated: use SignInPages.
func (a *App) Setup(c echo.Context) error {
	return NewSignInPages(a).Setup(c)
}

// Deprecated: use SignInPages.
func (a *App) WelcomeForm(c echo.Context) error {
	return NewSignInPages(a).WelcomeForm(c)
}

// Deprecated: use SignInPages.
func (a *App) Welcome(c echo.Context) error {
	return NewSignInPages(a).Welcome(c)
}

// Deprecated: use AccountPages.
func (a *App) ShowAccount(c echo.Context) error {
	return NewAccountPages(a).ShowAccount(c)
}

// Deprecated: use AccountPages.
func (a *App) ChooseLanguage(c echo.Context) error {
	return NewAccountPages(a).ChooseLanguage(c)
}

// Deprecated: use AccountPages.
func (a *App) ChooseTheme(c echo.Context) error {
	return NewAccountPages(a).ChooseTheme(c)
}

// Deprecated: use AccountPages.
func (a *App) EndSessions(c echo.Context) error {
	return NewAccountPages(a).EndSessions(c)
}

// Deprecated: use AccountPages.
func (a *App) PasswordForm(c echo.Context) error {
	return NewAccountPages(a).PasswordForm(c)
}

// Deprecated: use AccountPages.
func (a *App) ChangePassword(c echo.Context) error {
	return NewAccountPages(a).ChangePassword(c)
}

// Deprecated: use AccountPages.
func (a *App) TwoStepForm(c echo.Context) error {
	return NewAccountPages(a).TwoStepForm(c)
}

// Deprecated: use AccountPages.
func (a *App) EnableTwoStep(c echo.Context) error {
	return NewAccountPages(a).EnableTwoStep(c)
}

// Deprecated: use AccountPages.
func (a *App) ChangeTwoStepForm(c echo.Context) error {
	return NewAccountPages(a).ChangeTwoStepForm(c)
}

// Deprecated: use AccountPages.
func (a *App) ChangeTwoStep(c echo.Context) error {
	return NewAccountPages(a).ChangeTwoStep(c)
}

// Deprecated: use PeoplePages.
func (a *App) ListPeople(c echo.Context) error {
	return NewPeoplePages(a).ListPeople(c)
}

// Deprecated: use PeoplePages.
func (a *App) InviteForm(c echo.Context) error {
	return NewPeoplePages(a).InviteForm(c)
}

// Deprecated: use PeoplePages.
func (a *App) Invite(c echo.Context) error {
	return NewPeoplePages(a).Invite(c)
}

// Deprecated: use PeoplePages.
func (a *App) WithdrawLink(c echo.Context) error {
	return NewPeoplePages(a).WithdrawLink(c)
}

// Deprecated: use PeoplePages.
func (a *App) RequireTwoStep(c echo.Context) error {
	return NewPeoplePages(a).RequireTwoStep(c)
}

// Deprecated: use PeoplePages.
func (a *App) WithPerson(handler func(echo.Context, *people.User) error) echo.HandlerFunc {
	return NewPeoplePages(a).WithPerson(handler)
}

// Deprecated: use PeoplePages.
func (a *App) ShowPerson(c echo.Context, user *people.User) error {
	return NewPeoplePages(a).ShowPerson(c, user)
}

// Deprecated: use PeoplePages.
func (a *App) ChangePerson(c echo.Context, user *people.User) (err error) {
	return NewPeoplePages(a).ChangePerson(c, user)
}

// Deprecated: use PeoplePages.
func (a *App) OfferReset(c echo.Context, user *people.User) error {
	return NewPeoplePages(a).OfferReset(c, user)
}

// Deprecated: use PeoplePages.
func (a *App) ListTokens(c echo.Context) error {
	return NewPeoplePages(a).ListTokens(c)
}

// Deprecated: use PeoplePages.
func (a *App) NewTokenForm(c echo.Context) error {
	return NewPeoplePages(a).NewTokenForm(c)
}

// Deprecated: use PeoplePages.
func (a *App) CreateToken(c echo.Context) error {
	return NewPeoplePages(a).CreateToken(c)
}

// Deprecated: use PeoplePages.
func (a *App) RevokeToken(c echo.Context) error {
	return NewPeoplePages(a).RevokeToken(c)
}

// Deprecated: use SettingsPages.
func (a *App) SettingsForm(c echo.Context) error {
	return NewSettingsPages(a).SettingsForm(c)
}

// Deprecated: use SettingsPages.
func (a *App) SaveSettings(c echo.Context) error {
	return NewSettingsPages(a).SaveSettings(c)
}

// Deprecated: use SettingsPages.
func (a *App) ReadActs(c echo.Context) (page storage.Page[storage.Act], err error) {
	return NewSettingsPages(a).ReadActs(c)
}

// Deprecated: use SettingsPages.
func (a *App) ShowAudit(c echo.Context) error {
	return NewSettingsPages(a).ShowAudit(c)
}

// Deprecated: use ConnectionPages.
func (a *App) ListConnections(c echo.Context) error {
	return NewConnectionPages(a).ListConnections(c)
}

// Deprecated: use ConnectionPages.
func (a *App) NewConnectionForm(c echo.Context) error {
	return NewConnectionPages(a).NewConnectionForm(c)
}

// Deprecated: use ConnectionPages.
func (a *App) CreateConnection(c echo.Context) error {
	return NewConnectionPages(a).CreateConnection(c)
}

// Deprecated: use ConnectionPages.
func (a *App) CredentialsForm(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).CredentialsForm(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) SaveCredentials(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).SaveCredentials(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) MerchantForm(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).MerchantForm(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) SaveMerchant(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).SaveMerchant(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) ShowConnection(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).ShowConnection(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) EditConnectionForm(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).EditConnectionForm(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) EditConnection(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).EditConnection(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) SwitchConnection(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).SwitchConnection(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) DeleteConnectionForm(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).DeleteConnectionForm(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) DeleteConnection(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).DeleteConnection(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) ShowWebhooks(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).ShowWebhooks(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) DeleteLeftoverWebhook(c echo.Context, connection *connections.Connection) error {
	return NewConnectionPages(a).DeleteLeftoverWebhook(c, connection)
}

// Deprecated: use ConnectionPages.
func (a *App) RegisterEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	return NewConnectionPages(a).RegisterEndpoint(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) ShowEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).ShowEndpoint(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) NewEndpointForm(c echo.Context, connection *connections.Connection) error {
	return NewEndpointPages(a).NewEndpointForm(c, connection)
}

// Deprecated: use EndpointPages.
func (a *App) CreateEndpoint(c echo.Context, connection *connections.Connection) error {
	return NewEndpointPages(a).CreateEndpoint(c, connection)
}

// Deprecated: use EndpointPages.
func (a *App) EditEndpointForm(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).EditEndpointForm(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) EditEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).EditEndpoint(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) SwitchEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).SwitchEndpoint(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) DeleteEndpointForm(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).DeleteEndpointForm(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) DeleteEndpoint(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).DeleteEndpoint(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) ShowSendings(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).ShowSendings(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) FetchSending(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).FetchSending(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) TestEventForm(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).TestEventForm(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) SendTestEvent(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).SendTestEvent(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) SecretForm(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).SecretForm(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) ChangeSecret(c echo.Context, endpoint *connections.Endpoint) error {
	return NewEndpointPages(a).ChangeSecret(c, endpoint)
}

// Deprecated: use EndpointPages.
func (a *App) ReviewSecret(c echo.Context, secret *connections.Secret) error {
	return NewEndpointPages(a).ReviewSecret(c, secret)
}

// Deprecated: use EndpointPages.
func (a *App) EndSecret(c echo.Context, secret *connections.Secret) error {
	return NewEndpointPages(a).EndSecret(c, secret)
}

// Deprecated: use EndpointPages.
func (a *App) VoidEventForm(c echo.Context) error {
	return NewEndpointPages(a).VoidEventForm(c)
}

// Deprecated: use EndpointPages.
func (a *App) VoidEvent(c echo.Context) error {
	return NewEndpointPages(a).VoidEvent(c)
}

// Deprecated: use DeliveryPages.
func (a *App) ReadDeliveries(c echo.Context) (page storage.Page[ledger.Delivery], err error) {
	return NewDeliveryPages(a).ReadDeliveries(c)
}

// Deprecated: use DeliveryPages.
func (a *App) ListDeliveries(c echo.Context) error {
	return NewDeliveryPages(a).ListDeliveries(c)
}

// Deprecated: use DeliveryPages.
func (a *App) ReplayDelivery(c echo.Context) error {
	return NewDeliveryPages(a).ReplayDelivery(c)
}

// Deprecated: use DeliveryPages.
func (a *App) ShowDelivery(c echo.Context) error {
	return NewDeliveryPages(a).ShowDelivery(c)
}

// Deprecated: use DeliveryPages.
func (a *App) DownloadBody(c echo.Context) error {
	return NewDeliveryPages(a).DownloadBody(c)
}

// Deprecated: use DeliveryPages.
func (a *App) ConfirmReplay(c echo.Context) error {
	return NewDeliveryPages(a).ConfirmReplay(c)
}

// Deprecated: use DeliveryPages.
func (a *App) StartReplay(c echo.Context) error {
	return NewDeliveryPages(a).StartReplay(c)
}

// Deprecated: use DeliveryPages.
func (a *App) ListReplays(c echo.Context) error {
	return NewDeliveryPages(a).ListReplays(c)
}

// Deprecated: use DeliveryPages.
func (a *App) ShowReplay(c echo.Context) error {
	return NewDeliveryPages(a).ShowReplay(c)
}

// Deprecated: use DeliveryPages.
func (a *App) CancelReplay(c echo.Context) error {
	return NewDeliveryPages(a).CancelReplay(c)
}

// Deprecated: use RecordPages.
func (a *App) ReadRecords(c echo.Context, kind state.Kind) (page storage.Page[ledger.Record], err error) {
	return NewRecordPages(a).ReadRecords(c, kind)
}

// Deprecated: use RecordPages.
func (a *App) ListRecords(kind state.Kind) echo.HandlerFunc {
	return NewRecordPages(a).ListRecords(kind)
}

// Deprecated: use RecordPages.
func (a *App) CheckWithProvider(c echo.Context, kind state.Kind) (*ledger.Record, *reconciling.Finding, error) {
	return NewRecordPages(a).CheckWithProvider(c, kind)
}

// Deprecated: use RecordPages.
func (a *App) CheckRecord(kind state.Kind) echo.HandlerFunc {
	return NewRecordPages(a).CheckRecord(kind)
}

// Deprecated: use RecordPages.
func (a *App) ShowRecord(kind state.Kind) echo.HandlerFunc {
	return NewRecordPages(a).ShowRecord(kind)
}

// Deprecated: use RefundPages.
func (a *App) WithRefundable(handler func(echo.Context, views.RefundPage) error) echo.HandlerFunc {
	return NewRefundPages(a).WithRefundable(handler)
}

// Deprecated: use RefundPages.
func (a *App) RefundForm(c echo.Context, page views.RefundPage) error {
	return NewRefundPages(a).RefundForm(c, page)
}

// Deprecated: use RefundPages.
func (a *App) Refund(c echo.Context, page views.RefundPage) error {
	return NewRefundPages(a).Refund(c, page)
}

// Deprecated: use RefundPages.
func (a *App) SettleRefund(c echo.Context, page views.RefundPage) error {
	return NewRefundPages(a).SettleRefund(c, page)
}

// Deprecated: use ChargePages.
func (a *App) WithCharge(handler func(echo.Context, *sales.Charge) error) echo.HandlerFunc {
	return NewChargePages(a).WithCharge(handler)
}

// Deprecated: use ChargePages.
func (a *App) ReadCharges(c echo.Context) (page storage.Page[sales.Charge], err error) {
	return NewChargePages(a).ReadCharges(c)
}

// Deprecated: use ChargePages.
func (a *App) ListCharges(c echo.Context) error {
	return NewChargePages(a).ListCharges(c)
}

// Deprecated: use ChargePages.
func (a *App) ShowCharge(c echo.Context, charge *sales.Charge) (err error) {
	return NewChargePages(a).ShowCharge(c, charge)
}

// Deprecated: use ChargePages.
func (a *App) NextSale(c echo.Context, charge *sales.Charge) error {
	return NewChargePages(a).NextSale(c, charge)
}

// Deprecated: use ChargePages.
func (a *App) CancelCharge(c echo.Context, charge *sales.Charge) error {
	return NewChargePages(a).CancelCharge(c, charge)
}

// Deprecated: use ChargePages.
func (a *App) ChargeAgain(c echo.Context, charge *sales.Charge) error {
	return NewChargePages(a).ChargeAgain(c, charge)
}

// Deprecated: use ChargePages.
func (a *App) ResendCharge(c echo.Context, charge *sales.Charge) error {
	return NewChargePages(a).ResendCharge(c, charge)
}

// Deprecated: use ChargePages.
func (a *App) RefreshCharge(c echo.Context, charge *sales.Charge) error {
	return NewChargePages(a).RefreshCharge(c, charge)
}

// Deprecated: use ChargePages.
func (a *App) AttachPayment(c echo.Context, charge *sales.Charge) error {
	return NewChargePages(a).AttachPayment(c, charge)
}

// Deprecated: use ChargePages.
func (a *App) ShowTill(c echo.Context) error {
	return NewChargePages(a).ShowTill(c)
}

// Deprecated: use ChargePages.
func (a *App) ShowAmount(c echo.Context) error {
	return NewChargePages(a).ShowAmount(c)
}

// Deprecated: use ChargePages.
func (a *App) RingUp(c echo.Context) error {
	return NewChargePages(a).RingUp(c)
}

// Deprecated: use ChargePages.
func (a *App) ShowReceipt(c echo.Context) error {
	return NewChargePages(a).ShowReceipt(c)
}

// Deprecated: use ScreenPages.
func (a *App) ListScreens(c echo.Context) error {
	return NewScreenPages(a).ListScreens(c)
}

// Deprecated: use ScreenPages.
func (a *App) WithScreenForm(handler func(echo.Context, *sales.Screen, func(views.Form) templ.Component) error) echo.HandlerFunc {
	return NewScreenPages(a).WithScreenForm(handler)
}

// Deprecated: use ScreenPages.
func (a *App) ScreenForm(c echo.Context, screen *sales.Screen, page func(views.Form) templ.Component) error {
	return NewScreenPages(a).ScreenForm(c, screen, page)
}

// Deprecated: use ScreenPages.
func (a *App) SaveScreen(c echo.Context, screen *sales.Screen, page func(views.Form) templ.Component) (err error) {
	return NewScreenPages(a).SaveScreen(c, screen, page)
}

// Deprecated: use ScreenPages.
func (a *App) RevokeScreen(c echo.Context) error {
	return NewScreenPages(a).RevokeScreen(c)
}

// Deprecated: use ScreenPages.
func (a *App) ShowPOS(c echo.Context) error {
	return NewScreenPages(a).ShowPOS(c)
}

// Deprecated: use ScreenPages.
func (a *App) StreamPOS(c echo.Context) error {
	return NewScreenPages(a).StreamPOS(c)
}

// Deprecated: use ScreenPages.
func (a *App) WithStaticCode(handler func(echo.Context, *sales.StaticCode) error) echo.HandlerFunc {
	return NewScreenPages(a).WithStaticCode(handler)
}

// Deprecated: use ScreenPages.
func (a *App) ListStaticCodes(c echo.Context) error {
	return NewScreenPages(a).ListStaticCodes(c)
}

// Deprecated: use ScreenPages.
func (a *App) NewStaticCodeForm(c echo.Context) error {
	return NewScreenPages(a).NewStaticCodeForm(c)
}

// Deprecated: use ScreenPages.
func (a *App) CreateStaticCode(c echo.Context) error {
	return NewScreenPages(a).CreateStaticCode(c)
}

// Deprecated: use ScreenPages.
func (a *App) ShowStaticCode(c echo.Context, code *sales.StaticCode) error {
	return NewScreenPages(a).ShowStaticCode(c, code)
}

// Deprecated: use ScreenPages.
func (a *App) ShowPoster(c echo.Context, code *sales.StaticCode) error {
	return NewScreenPages(a).ShowPoster(c, code)
}

// Deprecated: use ScreenPages.
func (a *App) RetireStaticCodeForm(c echo.Context, code *sales.StaticCode) error {
	return NewScreenPages(a).RetireStaticCodeForm(c, code)
}

// Deprecated: use ScreenPages.
func (a *App) RetireStaticCode(c echo.Context, code *sales.StaticCode) error {
	return NewScreenPages(a).RetireStaticCode(c, code)
}

// Deprecated: use DestinationPages.
func (a *App) ListDestinations(c echo.Context) (err error) {
	return NewDestinationPages(a).ListDestinations(c)
}

// Deprecated: use DestinationPages.
func (a *App) NewDestinationForm(c echo.Context) error {
	return NewDestinationPages(a).NewDestinationForm(c)
}

// Deprecated: use DestinationPages.
func (a *App) CreateDestination(c echo.Context) error {
	return NewDestinationPages(a).CreateDestination(c)
}

// Deprecated: use DestinationPages.
func (a *App) ReadAttempts(c echo.Context, d *connections.Destination) (storage.Page[forwarding.Attempt], error) {
	return NewDestinationPages(a).ReadAttempts(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) ShowDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).ShowDestination(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) EditDestinationForm(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).EditDestinationForm(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) EditDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).EditDestination(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) SwitchDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).SwitchDestination(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) RotateDestinationForm(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).RotateDestinationForm(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) RotateDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).RotateDestination(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) TestDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).TestDestination(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) ResendToDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).ResendToDestination(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) DeleteDestinationForm(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).DeleteDestinationForm(c, d)
}

// Deprecated: use DestinationPages.
func (a *App) DeleteDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinationPages(a).DeleteDestination(c, d)
}

// Deprecated: use ReconcilePages.
func (a *App) ListReconciliations(c echo.Context) error {
	return NewReconcilePages(a).ListReconciliations(c)
}

// Deprecated: use ReconcilePages.
func (a *App) ReconcileForm(c echo.Context) error {
	return NewReconcilePages(a).ReconcileForm(c)
}

// Deprecated: use ReconcilePages.
func (a *App) Reconcile(c echo.Context) error {
	return NewReconcilePages(a).Reconcile(c)
}

// Deprecated: use ReconcilePages.
func (a *App) ReadFindings(
	c echo.Context, run *reconciling.Reconciliation, results []ledger.Result,
) (storage.Page[reconciling.Finding], error) {
	return NewReconcilePages(a).ReadFindings(c, run, results)
}

// Deprecated: use ReconcilePages.
func (a *App) ShowReconciliation(c echo.Context) error {
	return NewReconcilePages(a).ShowReconciliation(c)
}

// Deprecated: use ReconcilePages.
func (a *App) ReconcileAll(c echo.Context) error {
	return NewReconcilePages(a).ReconcileAll(c)
}

// Deprecated: use ReportPages.
func (a *App) ReadSpan(c echo.Context) (reports.Span, error) {
	return NewReportPages(a).ReadSpan(c)
}

// Deprecated: use ReportPages.
func (a *App) Home(c echo.Context) error {
	return NewReportPages(a).Home(c)
}

// Deprecated: use ReportPages.
func (a *App) ShowDayClose(c echo.Context) error {
	return NewReportPages(a).ShowDayClose(c)
}

// Deprecated: use ReportPages.
func (a *App) ReadAttention(c echo.Context) (page storage.Page[reports.Attention], closed bool, err error) {
	return NewReportPages(a).ReadAttention(c)
}

// Deprecated: use ReportPages.
func (a *App) ListAttention(c echo.Context) error {
	return NewReportPages(a).ListAttention(c)
}

// Deprecated: use ReportPages.
func (a *App) CloseAttentionForm(c echo.Context) error {
	return NewReportPages(a).CloseAttentionForm(c)
}

// Deprecated: use ReportPages.
func (a *App) CloseAttention(c echo.Context) error {
	return NewReportPages(a).CloseAttention(c)
}

// Deprecated: use ReportPages.
func (a *App) Search(c echo.Context) error {
	return NewReportPages(a).Search(c)
}

// Deprecated: use Exports.
func (a *App) ExportRecords(kind state.Kind) echo.HandlerFunc {
	return NewExports(a).ExportRecords(kind)
}

// Deprecated: use Exports.
func (a *App) ExportDeliveries(c echo.Context) error {
	return NewExports(a).ExportDeliveries(c)
}

// Deprecated: use Exports.
func (a *App) ExportAudit(c echo.Context) error {
	return NewExports(a).ExportAudit(c)
}
