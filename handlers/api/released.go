package api

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models/connections"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/views"
)

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// API has every JSON handler.
//
// Deprecated: use the type that has the handler.
type API struct{ *handlers.App }

// Deprecated: use Attention.
func (a API) ListAttention(c echo.Context) error {
	return NewAttention(a.App).ListAttention(c)
}

// Deprecated: use Attention.
func (a API) CloseAttention(c echo.Context) error {
	return NewAttention(a.App).CloseAttention(c)
}

// Deprecated: use Audit.
func (a API) ListActs(c echo.Context) error {
	return NewAudit(a.App).ListActs(c)
}

// Deprecated: use Charges.
func (a API) CreateCharge(c echo.Context) error {
	return NewCharges(a.App).CreateCharge(c)
}

// Deprecated: use Charges.
func (a API) ListCharges(c echo.Context) error {
	return NewCharges(a.App).ListCharges(c)
}

// Deprecated: use Charges.
func (a API) GetCharge(c echo.Context, found *sales.Charge) error {
	return NewCharges(a.App).GetCharge(c, found)
}

// Deprecated: use Charges.
func (a API) CancelCharge(c echo.Context, found *sales.Charge) error {
	return NewCharges(a.App).CancelCharge(c, found)
}

// Deprecated: use Charges.
func (a API) AttachPayment(c echo.Context, found *sales.Charge) error {
	return NewCharges(a.App).AttachPayment(c, found)
}

// Deprecated: use Charges.
func (a API) ListScreens(c echo.Context) error {
	return NewCharges(a.App).ListScreens(c)
}

// Deprecated: use Charges.
func (a API) Refund(c echo.Context, page views.RefundPage) error {
	return NewCharges(a.App).Refund(c, page)
}

// Deprecated: use Connections.
func (a API) ListConnections(c echo.Context) error {
	return NewConnections(a.App).ListConnections(c)
}

// Deprecated: use Connections.
func (a API) CreateConnection(c echo.Context) error {
	return NewConnections(a.App).CreateConnection(c)
}

// Deprecated: use Connections.
func (a API) GetConnection(c echo.Context) error {
	return NewConnections(a.App).GetConnection(c)
}

// Deprecated: use Connections.
func (a API) UpdateConnection(c echo.Context, connection *connections.Connection) error {
	return NewConnections(a.App).UpdateConnection(c, connection)
}

// Deprecated: use Connections.
func (a API) DeleteConnection(c echo.Context, connection *connections.Connection) error {
	return NewConnections(a.App).DeleteConnection(c, connection)
}

// Deprecated: use Deliveries.
func (a API) ListDeliveries(c echo.Context) error {
	return NewDeliveries(a.App).ListDeliveries(c)
}

// Deprecated: use Deliveries.
func (a API) GetDelivery(c echo.Context) error {
	return NewDeliveries(a.App).GetDelivery(c)
}

// Deprecated: use Deliveries.
func (a API) ReplayDelivery(c echo.Context) error {
	return NewDeliveries(a.App).ReplayDelivery(c)
}

// Deprecated: use Deliveries.
func (a API) VoidEvent(c echo.Context) error {
	return NewDeliveries(a.App).VoidEvent(c)
}

// Deprecated: use Deliveries.
func (a API) StartReplay(c echo.Context) error {
	return NewDeliveries(a.App).StartReplay(c)
}

// Deprecated: use Deliveries.
func (a API) GetReplay(c echo.Context) error {
	return NewDeliveries(a.App).GetReplay(c)
}

// Deprecated: use Deliveries.
func (a API) CancelReplay(c echo.Context) error {
	return NewDeliveries(a.App).CancelReplay(c)
}

// Deprecated: use Destinations.
func (a API) ListDestinations(c echo.Context) error {
	return NewDestinations(a.App).ListDestinations(c)
}

// Deprecated: use Destinations.
func (a API) CreateDestination(c echo.Context) error {
	return NewDestinations(a.App).CreateDestination(c)
}

// Deprecated: use Destinations.
func (a API) GetDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinations(a.App).GetDestination(c, d)
}

// Deprecated: use Destinations.
func (a API) UpdateDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinations(a.App).UpdateDestination(c, d)
}

// Deprecated: use Destinations.
func (a API) RotateDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinations(a.App).RotateDestination(c, d)
}

// Deprecated: use Destinations.
func (a API) DeleteDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinations(a.App).DeleteDestination(c, d)
}

// Deprecated: use Destinations.
func (a API) TestDestination(c echo.Context, d *connections.Destination) error {
	return NewDestinations(a.App).TestDestination(c, d)
}

// Deprecated: use Destinations.
func (a API) Resend(c echo.Context, d *connections.Destination) error {
	return NewDestinations(a.App).Resend(c, d)
}

// Deprecated: use Destinations.
func (a API) ListAttempts(c echo.Context, d *connections.Destination) error {
	return NewDestinations(a.App).ListAttempts(c, d)
}

// Deprecated: use Endpoints.
func (a API) ListEndpoints(c echo.Context) error {
	return NewEndpoints(a.App).ListEndpoints(c)
}

// Deprecated: use Endpoints.
func (a API) CreateEndpoint(c echo.Context) error {
	return NewEndpoints(a.App).CreateEndpoint(c)
}

// Deprecated: use Endpoints.
func (a API) GetEndpoint(c echo.Context) error {
	return NewEndpoints(a.App).GetEndpoint(c)
}

// Deprecated: use Endpoints.
func (a API) UpdateEndpoint(c echo.Context, e *connections.Endpoint) error {
	return NewEndpoints(a.App).UpdateEndpoint(c, e)
}

// Deprecated: use Endpoints.
func (a API) RegisterEndpoint(c echo.Context, e *connections.Endpoint) error {
	return NewEndpoints(a.App).RegisterEndpoint(c, e)
}

// Deprecated: use Endpoints.
func (a API) RotateSecret(c echo.Context, e *connections.Endpoint) error {
	return NewEndpoints(a.App).RotateSecret(c, e)
}

// Deprecated: use Endpoints.
func (a API) DeleteEndpoint(c echo.Context, e *connections.Endpoint) error {
	return NewEndpoints(a.App).DeleteEndpoint(c, e)
}

// Deprecated: use Records.
func (a API) ListRecords(kind state.Kind) echo.HandlerFunc {
	return NewRecords(a.App).ListRecords(kind)
}

// Deprecated: use Records.
func (a API) GetRecord(kind state.Kind) echo.HandlerFunc {
	return NewRecords(a.App).GetRecord(kind)
}

// Deprecated: use Records.
func (a API) GetTotals(c echo.Context) error {
	return NewRecords(a.App).GetTotals(c)
}

// Deprecated: use Reconciliations.
func (a API) StartReconciliation(c echo.Context) error {
	return NewReconciliations(a.App).StartReconciliation(c)
}

// Deprecated: use Reconciliations.
func (a API) ListReconciliations(c echo.Context) error {
	return NewReconciliations(a.App).ListReconciliations(c)
}

// Deprecated: use Reconciliations.
func (a API) GetReconciliation(c echo.Context) error {
	return NewReconciliations(a.App).GetReconciliation(c)
}

// Deprecated: use Reconciliations.
func (a API) ListFindings(c echo.Context) error {
	return NewReconciliations(a.App).ListFindings(c)
}

// Deprecated: use Reconciliations.
func (a API) CheckRecord(kind state.Kind) echo.HandlerFunc {
	return NewReconciliations(a.App).CheckRecord(kind)
}

// Deprecated: use the function Describe.
func (API) Describe(c echo.Context) error { return Describe(c) }
