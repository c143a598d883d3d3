package manage

import (
	"tillhook/models"
	"tillhook/models/connections"
	"tillhook/models/intake"
	"tillhook/models/storage"
	"tillhook/models/upkeep"
)

// Service makes the changes.
type Service struct {
	db              *storage.DB
	upkeep          *upkeep.Store
	connections     *connections.Store
	intake          *intake.Store
	publicURL       string
	noRealProviders bool
}

// Manager is what a Service is made from.
type Manager struct {
	Store     *models.Store
	PublicURL string
	// NoRealProviders refuses credentials that come with no API address, which would go to the provider's own.
	NoRealProviders bool
}

// Service takes the areas that it uses.
func (m Manager) Service() Service {
	return Service{
		db:              m.Store.DB,
		upkeep:          m.Store.Upkeep,
		connections:     m.Store.Connections,
		intake:          m.Store.Intake,
		publicURL:       m.PublicURL,
		noRealProviders: m.NoRealProviders,
	}
}
