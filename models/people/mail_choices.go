package people

import (
	"context"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// AlertChoice is which attention items a person is mailed about.
type AlertChoice string

const (
	NoAlerts   AlertChoice = "none"
	LiveAlerts AlertChoice = "live"
	AllAlerts  AlertChoice = "all"
)

var alertChoiceWords = map[AlertChoice]phrase.Wording{NoAlerts: "alerts: none", LiveAlerts: "alerts: live", AllAlerts: "alerts: all"}

// SeesTheBooks reports that the person may be told of takings and of what needs attention.
func (u *User) SeesTheBooks() bool { return u.Active() && u.Role.ReadsTheBooks() }

// WantsAlerts is their choice, or else their role's default.
func (u *User) WantsAlerts() AlertChoice {
	switch {
	case !u.SeesTheBooks():
		return NoAlerts
	case u.Alerts != "":
		return u.Alerts
	case u.Role == Admin || u.Role == Manager:
		return LiveAlerts
	}
	return NoAlerts
}

// ChooseMail sets what a person is mailed.
func (s *Store) ChooseMail(ctx context.Context, id storage.UserID, alerts string, dayClose bool) error {
	return s.changeUser(ctx, id, func(tx *storage.Tx, user *User) (err error) {
		user.Alerts, err = errs.OneOf("alerts", alerts, []AlertChoice{LiveAlerts, AllAlerts, NoAlerts})
		user.WantsClose = dayClose
		tx.Audit("person.mail_chosen", id.String(), phrase.Verbatim(user.Email),
			alertChoiceWords[user.Alerts].Say(), phrase.Say("day close: {}").Of(storage.Switched(dayClose)))
		return err
	})
}
