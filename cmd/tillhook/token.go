package main

import (
	"context"
	"fmt"

	"tillhook/models"
	"tillhook/models/branches"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

type tokenCreateCommand struct {
	Name    string       `required:"" setting:"text" help:"What the token is for."`
	Role    people.Role  `required:"" enum:"cashier,support,bookkeeper,manager,admin" help:"What it may do: cashier, support, bookkeeper, manager or admin."`
	Branch  []string     `placeholder:"ID" help:"A branch that it is limited to. Repeat it for several (default: all)."`
	Expires string       `placeholder:"DAY" help:"The last day on which it works, such as 2030-12-31 (default: none)."`
	Storage storageFlags `embed:""`
}

func (*tokenCreateCommand) Help() string {
	return `It prints the token and nothing else, with or without a server running. Send it as "Authorization: Bearer TOKEN".

Example: tillhook token create --name shop --role cashier`
}

func (c *tokenCreateCommand) Run(ctx context.Context, terminal console, notify notices) error {
	return c.Storage.with(ctx, storage.Briefly, notify, func(ctx context.Context, store *models.Store) error {
		dir, err := store.Connections.Directory(ctx)
		if err != nil {
			return err
		}
		grant := people.Grant{Role: string(c.Role), Branches: branches.All}
		if len(c.Branch) > 0 && c.Role == people.Admin {
			return errs.InField("branch", phrase.Verbatim("An admin's token has every branch. Leave --branch out, or choose another role."))
		} else if len(c.Branch) > 0 {
			if grant.Branches, err = dir.ReadBranches("branch", c.Branch); err != nil {
				return err
			}
		}
		grant.Named = dir.SayBranches(grant.Branches)
		token, err := store.People.CreateAPIToken(ctx, c.Name, grant, c.Expires)
		if err == nil {
			_, err = fmt.Fprintln(terminal.out, token)
		}
		return err
	})
}
