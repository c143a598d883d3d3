package main

import (
	"context"
	"fmt"

	"tillhook/models"
	"tillhook/models/people"
	"tillhook/models/storage"
)

type tokenCreateCommand struct {
	Name    string       `required:"" setting:"text" help:"What the token is for."`
	Role    people.Role  `required:"" enum:"cashier,support,admin" help:"What it may do: cashier, support or admin."`
	Expires string       `placeholder:"DAY" help:"The last day on which it works, such as 2030-12-31 (default: none)."`
	Storage storageFlags `embed:""`
}

func (*tokenCreateCommand) Help() string {
	return `It prints the token and nothing else, with or without a server running. Send it as "Authorization: Bearer TOKEN".

Example: tillhook token create --name shop --role cashier`
}

func (c *tokenCreateCommand) Run(ctx context.Context, terminal console, notify notices) error {
	return c.Storage.with(ctx, storage.Briefly, notify, func(ctx context.Context, store *models.Store) error {
		token, err := store.People.CreateAPIToken(ctx, c.Name, c.Role, c.Expires)
		if err == nil {
			_, err = fmt.Fprintln(terminal.out, token)
		}
		return err
	})
}
