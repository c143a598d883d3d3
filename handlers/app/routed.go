package app

import (
	"github.com/labstack/echo/v4"

	"tillhook/handlers/services/manage"
	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// With gives a handler what its route names, or answers why that cannot be found.
func With[T any](handler func(echo.Context, T) error, find func(echo.Context) (T, error)) echo.HandlerFunc {
	return func(c echo.Context) error {
		found, err := find(c)
		if err != nil {
			return err
		}
		return handler(c, found)
	}
}

func WithConnection(handler func(echo.Context, *connections.Connection) error) echo.HandlerFunc {
	return With(handler, func(c echo.Context) (*connections.Connection, error) {
		return Directory(c).Connection(PathID[storage.ConnectionID](c))
	})
}

func WithEndpoint(handler func(echo.Context, *connections.Endpoint) error) echo.HandlerFunc {
	return With(handler, func(c echo.Context) (*connections.Endpoint, error) {
		return Directory(c).Endpoint(PathID[storage.EndpointID](c))
	})
}

func WithDestination(handler func(echo.Context, *connections.Destination) error) echo.HandlerFunc {
	return With(handler, func(c echo.Context) (*connections.Destination, error) {
		return Directory(c).Destination(PathID[storage.DestinationID](c))
	})
}

func (h *App) WithCharge(handler func(echo.Context, *sales.Charge) error) echo.HandlerFunc {
	return With(handler, func(c echo.Context) (*sales.Charge, error) {
		return h.Sales.Charge(c.Request().Context(), ViewerOf(c), c.Param("id"))
	})
}

// WithLink finds the route's link for a handler: by its id for staff, and by its token for a customer.
func (h *App) WithLink(handler func(echo.Context, *sales.PayLink) error) echo.HandlerFunc {
	return With(handler, func(c echo.Context) (*sales.PayLink, error) {
		if token := c.Param("token"); token != "" {
			return h.Sales.LinkByToken(c.Request().Context(), token)
		}
		return h.Sales.Link(c.Request().Context(), ViewerOf(c), c.Param("id"))
	})
}

func (h *App) WithAccount(handler func(echo.Context, *bank.Account) error) echo.HandlerFunc {
	return With(handler, func(c echo.Context) (*bank.Account, error) {
		return h.Bank.Account(c.Request().Context(), ViewerOf(c), PathID[storage.BankAccountID](c))
	})
}

// WithKeptAccount is WithAccount for changing its statements.
func (h *App) WithKeptAccount(handler func(echo.Context, *bank.Account) error) echo.HandlerFunc {
	return h.WithAccount(func(c echo.Context, account *bank.Account) error {
		if !account.IsKeptBy(ViewerOf(c)) {
			return bank.ErrNotKept
		}
		return handler(c, account)
	})
}

func (h *App) WithDelivery(handler func(echo.Context, *ledger.Delivery) error) echo.HandlerFunc {
	return With(handler, func(c echo.Context) (*ledger.Delivery, error) {
		return h.History.Delivery(c.Request().Context(), ViewerOf(c), PathID[storage.DeliveryID](c))
	})
}

// CheckWithProvider asks about the route's record, for the page and the API alike.
func (h *App) CheckWithProvider(c echo.Context, kind state.Kind) (*ledger.Record, *reconciling.Finding, error) {
	ctx, cancel := manage.WithProviderTimeout(c.Request().Context())
	defer cancel()
	record, err := h.History.Record(ctx, kind, c.Param("id"), ViewerOf(c))
	if err != nil {
		return nil, nil, err
	}
	finding, err := h.Reconciler.Check(ctx, Directory(c).AnyConnection(record.ConnectionID), record)
	return record, finding, err
}
