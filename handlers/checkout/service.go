package checkout

import (
	"tillhook/handlers/ingest"
	"tillhook/handlers/reconcile"
	"tillhook/models/connections"
	"tillhook/models/intake"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// Service takes and returns money.
type Service struct {
	db          *storage.DB
	connections *connections.Store
	sales       *sales.Store
	reports     *reports.Store
	intake      *intake.Store
	ingest      *ingest.Pipeline
	reconciler  reconcile.Service
	publicURL   string
}

// Checkout is what a Service is made from.
type Checkout struct {
	reconcile.Reconciler
	PublicURL string
}

// Service takes the areas that it uses.
func (k Checkout) Service() Service {
	return Service{
		db:          k.Store.DB,
		connections: k.Store.Connections,
		sales:       k.Store.Sales,
		reports:     k.Store.Reports,
		intake:      k.Store.Intake,
		ingest:      k.Ingest,
		reconciler:  k.Reconciler.Service(),
		publicURL:   k.PublicURL,
	}
}
