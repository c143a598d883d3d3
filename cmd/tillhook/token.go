package main

import (
	"context"
	"errors"
	"fmt"

	"tillhook/models"
)

type tokenCreateCommand struct {
	Name    string       `required:"" help:"What the token is for."`
	Role    models.Role  `required:"" enum:"cashier,support,admin" help:"What it may do: cashier, support or admin."`
	Storage storageFlags `embed:""`
}

func (c *tokenCreateCommand) Run(ctx context.Context, terminal console) error {
	store, err := c.Storage.open(ctx)
	if err != nil {
		return err
	}
	token, err := store.CreateAPIToken(ctx, c.Name, c.Role)
	if err == nil {
		_, err = fmt.Fprintln(terminal.out, token)
	}
	return errors.Join(err, store.Close())
}
