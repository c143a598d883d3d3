package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"tillhook/models"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/storage"
)

type userResetCommand struct {
	Email     string       `arg:"" help:"The person's e-mail address."`
	PublicURL string       `placeholder:"URL" help:"What the link starts with (default: where the server was last started)."`
	Storage   storageFlags `embed:""`
}

func (*userResetCommand) Help() string {
	return `The link works once, for a day. Using it also turns their two-step sign-in off, and signs them out everywhere.

Example: tillhook user reset owner@example.com`
}

func (c *userResetCommand) Run(ctx context.Context, terminal console, notify notices) error {
	publicURL, err := cleanPublicURL(c.PublicURL)
	if err != nil {
		return err
	}
	return c.Storage.withExisting(ctx, storage.Briefly, notify, func(ctx context.Context, store *models.Store) error {
		user, err := store.People.UserByEmail(ctx, c.Email)
		if errs.HasCode(err, errs.CodeNotFound) {
			return unknownPerson(ctx, store)
		} else if err != nil {
			return err
		}
		link, err := store.People.OfferReset(ctx, people.Everything, user.ID, true)
		if err != nil {
			return err
		}
		last, err := store.DB.LastPublicURL(ctx)
		if err == nil {
			_, err = fmt.Fprintf(terminal.out,
				"This link works once, for a day. It sets a new password for %s, and turns their two-step sign-in off:\n\n  %s\n\n",
				user.Email, cmp.Or(publicURL, last)+link.Path)
		}
		return err
	})
}

func unknownPerson(ctx context.Context, store *models.Store) error {
	users, err := store.People.Users(ctx, people.Everything)
	var admins []string
	for _, user := range users {
		if user.Role == people.Admin && user.Active() {
			admins = append(admins, user.Email)
		}
	}
	if len(admins) == 0 {
		return cmp.Or(err, errors.New("there is no admin yet: start the server, and open the set-up link that it prints"))
	}
	return fmt.Errorf("nobody has that e-mail address: the admins are %s", strings.Join(admins, ", "))
}
