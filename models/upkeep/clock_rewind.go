package upkeep

import (
	"cmp"
	"database/sql"
	"time"

	"tillhook/models/alerts"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// storedTime is a column that something waits on, or counts from. It is never set further ahead than its most.
type storedTime struct {
	table, column, where string
	most                 time.Duration
}

// dueTimes hold work back. They go by the machine's clock, right or wrong.
var dueTimes = []storedTime{
	{table: "confirmations", column: "due_at"},
	{table: "reconciliations", column: "lease_until", where: "state = 'running'", most: reconciling.LeaseLength},
	{table: "destinations", column: "not_before"},
	{table: "notices", column: "due_at", where: "state = 'waiting'"},
	{table: "notices", column: "due_at", where: "state IN ('sending', 'handed_over')", most: 2 * alerts.SendTimeout},
	{table: "notices", column: "tried_at", where: "state NOT IN ('sending', 'handed_over')"},
	{table: "attentions", column: "waits_until", where: "closed_at = 0 AND waiting", most: reports.LongestWaitDays * calendar.Day},
	{table: "strikes", column: "last_at"},
	{table: "stalls", column: "seen_at", most: -time.Hour},
}

// startTimes say when something began, or ends. A clock that has gone wrong by going back must not move them.
var startTimes = []storedTime{
	{table: "connections", column: "created_at"},
	{table: "connections", column: "refused_at"},
	{table: "connections", column: "merchant_disabled_at"},
	{table: "destinations", column: "gone_at"},
	{table: "attentions", column: "mark", where: "kind IN ('credentials_refused', 'merchant_disabled', 'destination_gone')"},
	{table: "secrets", column: "ends_at", most: connections.SecretOverlap},
	{table: "install", column: "mails_customers_since"},
	{table: "notices", column: "created_at"},
	{table: "confirmations", column: "first_denied_at"},
	{table: "records", column: "sought_since", where: "sought_since <> 0"},
	{table: "charges", column: "sent_at", where: sales.Unanswered},
	{table: "charges", column: "absent_since", where: sales.Unanswered},
	{table: "refund_requests", column: "sent_at", where: sales.Unanswered},
	{table: "refund_requests", column: "absent_since", where: sales.Unanswered},
	{table: "sessions", column: "created_at"},
	{table: "sessions", column: "seen_at"},
	{table: "links", column: "expires_at", most: people.InvitationLasts},
}

// rewind follows a clock that has been put back, so that nothing waits for the time that it had shown. No money's date is touched.
// latest is the latest that it can really be.
func rewind(tx *storage.Tx, latest calendar.Instant) (err error) {
	pullBack := func(times []storedTime, now calendar.Instant) {
		for _, t := range times {
			ahead := tx.DB.Table(t.table).Where(cmp.Or(t.where, "TRUE")).Where(t.column+" > ?", max(now, now.Add(t.most)))
			err = cmp.Or(err, ahead.Update(t.column, now.Add(t.most)).Error)
		}
	}
	pullBack(dueTimes, tx.Now)
	pullBack(startTimes, latest)
	tx.ChangeDirectory()
	return cmp.Or(err, forwarding.RewindMessages(tx))
}

// rewindExpiries gives what was opened under a fast clock the end that it would have had.
// An invoice's due day is the provider's too, and stays.
func rewindExpiries(tx *storage.Tx, latest calendar.Instant, jump time.Duration) error {
	const moved, ahead = "created_at = created_at - @jump, expires_at = expires_at - @jump", "state = 'open' AND created_at > @ahead"
	by, from := sql.Named("jump", jump.Microseconds()), sql.Named("ahead", latest.Add(calendar.ClockTolerance))
	return cmp.Or(
		tx.DB.Exec("UPDATE charges SET sent_at = sent_at - @jump, "+moved+" WHERE kind <> 'invoice' AND phase = 'accepted' AND "+ahead,
			by, from).Error,
		tx.DB.Exec("UPDATE pay_links SET "+moved+" WHERE "+ahead, by, from).Error)
}
