package main

import (
	"context"
	"errors"
	"fmt"

	"tillhook/handlers/doctor"
	"tillhook/models"
	"tillhook/models/text"
)

type doctorCommand struct {
	PublicURL string       `placeholder:"URL" help:"The address to check (default: where the server was last started)."`
	Mend      bool         `help:"Where a record, charge or total differs from what its events give, save what they give."`
	Storage   storageFlags `embed:""`
}

func (*doctorCommand) Help() string {
	return `Run it while the server runs, with the same storage flags. It calls the public URL and each provider's API, computes the books again from their events, and migrates nothing. Its exit status is 1 if a check fails; a warning does not count.

Example: tillhook doctor --data-dir /var/lib/tillhook`
}

func (c *doctorCommand) Run(ctx context.Context, terminal console) error {
	publicURL, err := cleanPublicURL(c.PublicURL)
	if err != nil {
		return err
	}
	failed := false
	report := func(f doctor.Finding) {
		failed = failed || f.Level == doctor.Fail
		_, _ = fmt.Fprintf(terminal.out, "%-4s  %s: %s\n", f.Level, text.Line(f.Subject), text.Line(f.Words))
	}
	err = c.Storage.withExisting(ctx, models.Inspecting, func(ctx context.Context, store *models.Store) error {
		if err := doctor.Examine(ctx, store, publicURL, report); err != nil {
			return err
		}
		return doctor.ExamineBooks(ctx, store, c.Mend, report)
	})
	if err != nil {
		subject := "Database"
		if _, isKey := errors.AsType[models.KeyError](err); isKey {
			subject = "Key"
		}
		report(doctor.Finding{Level: doctor.Fail, Subject: subject, Words: sentence(err) + "."})
	}
	if failed {
		return errors.New("mend what failed above, and run this again")
	}
	return nil
}
