package views

import (
	"context"

	"github.com/a-h/templ"

	"tillhook/models/connections"
	"tillhook/models/providers"
)

func connectionField(ctx context.Context) field {
	return field{name: "connection_id", label: tr(ctx, "Connection"), attrs: templ.Attributes{"required": true}}
}

// connectionChoices starts with a blank where there are many, since the first of those is most likely another merchant.
func connectionChoices(ctx context.Context, all []*connections.Connection, name func(*connections.Connection) string) []optionGroup {
	var options []option
	if len(all) > handful {
		options = append(options, option{label: tr(ctx, "Choose a connection")})
	}
	for _, c := range inReadingOrder(all) {
		options = append(options, option{value: c.ID.String(), label: name(c)})
	}
	return ungrouped(options...)
}

func connectionName(c *connections.Connection) string { return c.Name }

func nameWithMode(ctx context.Context, name string, mode connections.Mode) string {
	if mode == connections.Test {
		return tr(ctx, "{} (Test)", name)
	}
	return name
}

func connectionsOffering(ctx context.Context, kind providers.ChargeKind) []*connections.Connection {
	return connectionsThat(chargingConnections(ctx), func(c *connections.Connection) bool {
		_, err := c.Offer(string(kind))
		return err == nil
	})
}
