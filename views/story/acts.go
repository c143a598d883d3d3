package story

import (
	"context"
	"slices"
	"strings"
	"time"

	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/text"
	"tillhook/views/locale"
	"tillhook/views/ui"
)

// ActName is the bare code for an action that another version wrote.
func ActName(ctx context.Context, action string) string {
	if name, known := actNames[action]; known {
		return ui.Tr(ctx, name)
	}
	return action
}

// ActionsNamedWith gives those whose name has a folded word in it, in any language.
func ActionsNamedWith(word string) (actions []string) {
	for action, name := range actNames {
		if slices.ContainsFunc(people.Languages, func(language people.Language) bool {
			return strings.Contains(text.Fold(locale.Of(language).Say(name.Say(), time.UTC)), word)
		}) {
			actions = append(actions, action)
		}
	}
	return actions
}

var actNames = map[string]phrase.Wording{
	"sign_in.succeeded":                   "Sign-in: succeeded",
	"sign_in.failed":                      "Sign-in: failed",
	"sign_in.ended":                       "Sign-in: ended",
	"sign_in.recovery_code_used":          "Sign-in: recovery code used",
	"person.invited":                      "Person: invited",
	"person.joined":                       "Person: joined",
	"person.deactivated":                  "Person: deactivated",
	"person.reactivated":                  "Person: reactivated",
	"person.role_changed":                 "Person: role changed",
	"person.branches_changed":             "Person: branches changed",
	"person.shift_ended":                  "Person: shift ended",
	"branch.added":                        "Branch: added",
	"branch.changed":                      "Branch: changed",
	"device.moved":                        "Device: moved",
	"bank.account_changed":                "Bank: account changed",
	"person.language_changed":             "Person: language changed",
	"person.link_withdrawn":               "Person: link withdrawn",
	"person.mail_chosen":                  "Person: mail chosen",
	"person.password_changed":             "Person: password changed",
	"person.password_reset":               "Person: password reset",
	"person.pin_set":                      "Person: pin set",
	"person.pin_removed":                  "Person: pin removed",
	"person.recovery_codes_renewed":       "Person: recovery codes renewed",
	"person.reset_asked":                  "Person: reset asked",
	"person.reset_offered":                "Person: reset offered",
	"person.two_step_on":                  "Person: two-step on",
	"person.two_step_off":                 "Person: two-step off",
	"token.made":                          "Token: made",
	"token.revoked":                       "Token: revoked",
	"settings.saved":                      "Settings: saved",
	"settings.logo_saved":                 "Settings: logo saved",
	"settings.logo_removed":               "Settings: logo removed",
	"settings.two_step_required":          "Settings: two-step required",
	"settings.channel_set":                "Settings: channel set",
	"settings.channel_removed":            "Settings: channel removed",
	"settings.customer_mail":              "Settings: customer mail",
	"connection.added":                    "Connection: added",
	"connection.changed":                  "Connection: changed",
	"connection.deleted":                  "Connection: deleted",
	"connection.continued":                "Connection: history continued",
	"connection.owner_chosen":             "Connection: named as the owner",
	"connection.owner_undone":             "Connection: no longer named as the owner",
	"connection.credentials_saved":        "Connection: credentials saved",
	"connection.leftover_webhook_deleted": "Connection: leftover webhook deleted",
	"connection.tried":                    "Connection: tried",
	"endpoint.added":                      "Endpoint: added",
	"endpoint.changed":                    "Endpoint: changed",
	"endpoint.deleted":                    "Endpoint: deleted",
	"endpoint.registered":                 "Endpoint: registered",
	"secret.saved":                        "Secret: saved",
	"secret.ended":                        "Secret: ended",
	"secret.leaked":                       "Secret: leaked",
	"screen.paired":                       "Screen: paired",
	"screen.changed":                      "Screen: changed",
	"screen.unpaired":                     "Screen: unpaired",
	"settings.wifi":                       "Settings: Wi-Fi way in",
	"settings.address":                    "Settings: public address",
	"endpoint.moved":                      "Endpoint: moved to the new address",
	"device.code_made":                    "Device: code made",
	"device.enrolled":                     "Device: enrolled",
	"device.revoked":                      "Device: revoked",
	"code.made":                           "Code: made",
	"code.retired":                        "Code: retired",
	"destination.added":                   "Destination: added",
	"destination.changed":                 "Destination: changed",
	"destination.deleted":                 "Destination: deleted",
	"destination.resent":                  "Destination: resent",
	"destination.rotated":                 "Destination: rotated",
	"replay.made":                         "Replay: made",
	"replay.started":                      "Replay: started",
	"replay.cancelled":                    "Replay: cancelled",
	"reconcile.started":                   "Reconcile: started",
	"reconcile.checked":                   "Reconcile: checked",
	"reconcile.fetched":                   "Reconcile: fetched",
	"refund.amount_entered":               "Refund: amount entered",
	"refund.amount_withdrawn":             "Refund: amount taken back",
	"event.voided":                        "Event: voided",
	"refund.requested":                    "Refund: requested",
	"refund.asked_for":                    "Refund: asked for",
	"refund.approved":                     "Refund: approved",
	"refund.declined":                     "Refund: declined",
	"refund.vouched_for":                  "Refund: said to be made",
	"attention.waiting":                   "Attention: left to wait",
	"charge.cancelled":                    "Charge: cancelled",
	"charge.payment_attached":             "Charge: payment attached",
	"charge.payment_detached":             "Charge: payment detached",
	"charge.settled_another_way":          "Charge: settled another way",
	"charge.settling_undone":              "Charge: settling another way undone",
	"refund.handed_back":                  "Refund: handed back",
	"refund.hand_back_undone":             "Refund: handing back undone",
	"link.cancelled":                      "Link: cancelled",
	"name_check.made":                     "Name check: made",
	"attention.closed":                    "Attention: closed",
	"attention.reopened":                  "Attention: case opened again",
	"export.made":                         "Export: made",
	"key.rotated":                         "Key: rotated",
	"key.reset":                           "Key: reset",
	"backup.downloaded":                   "Backup: downloaded",
	"backup.phrase_made":                  "Backup: recovery phrase made",
	"backup.place_chosen":                 "Backup: place for copies chosen",
	"backup.place_removed":                "Backup: copying stopped",
	"backup.restore_confirmed":            "Backup: restored copy made the shop",
	"backup.restored":                     "Backup: restored",
	"bank.account_added":                  "Bank: account added",
	"bank.account_deleted":                "Bank: account deleted",
	"bank.imported":                       "Bank: imported",
	"bank.import_undone":                  "Bank: import undone",
	"bank.matched":                        "Bank: matched",
	"bank.unmatched":                      "Bank: unmatched",
	"bank.match_ended":                    "Bank: match ended",
	"bank.marked":                         "Bank: marked",
	"bank.unmarked":                       "Bank: unmarked",
}
