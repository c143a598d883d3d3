package ui

import (
	"context"

	"tillhook/models/people"
)

func NamesOf(ctx context.Context, users []*people.User) string {
	var names []string
	for _, user := range users {
		names = append(names, user.Name)
	}
	return Listed(ctx, names...)
}

// PINsHeldBack says why some people's PINs do not work.
func PINsHeldBack(ctx context.Context, users []*people.User) string {
	return Tr(ctx, "While two-step sign-in is required, these PINs work only once their owners have signed in by password and set it up: {}.",
		NamesOf(ctx, users))
}
