package reports

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/alerts"
	"tillhook/models/backups"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/history"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/reconciling"
	"tillhook/models/refunds"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

const (
	// Each look is bounded, so that a flood cannot make it slow. A count stops here.
	mostExamined = 500
	// A held delivery may take RefuteAfter to settle.
	longHeld = reconciling.RefuteAfter + 5*time.Minute
	// One stray request is no outage, unless nothing has ever got through.
	rejectionsInARow = 3
	failuresInARow   = 3
)

// examination gathers what is wrong now.
type examination struct {
	db        *gorm.DB
	dir       *connections.Directory
	now       calendar.Instant
	disk      storage.Disk
	dismissed []Symptom // the highest mark at which a person closed each item
	symptoms  []Symptom

	backupJobs backups.Jobs
}

func examine(db *gorm.DB, dir *connections.Directory, now calendar.Instant, disk storage.Disk) (*examination, error) {
	e := &examination{db: db, dir: dir, now: now, disk: disk}
	closed := db.Model(&Attention{}).Where("closed_by <> '' AND kept_by = 0")
	err := cmp.Or(
		closed.Select("kind, subject_id, MAX(mark) AS mark").Group("kind, subject_id").Scan(&e.dismissed).Error,
		e.troubles(recordSource, "MIN(kind)"),
		e.troubles(chargeSource, "''"),
		e.troubles(payoutSource, "MIN(kind)"),
		e.troubles(overchargeSource, "'settlement'"),
		e.missedWebhooks(),
		e.silences(),
		e.notices(),
		e.diskFilling(),
		e.backups(),
		e.phraseUsed(),
		e.lostSecrets(),
		e.openCases(sales.RefundUnknown),
		e.openCases(sales.ChargeUnknown),
		e.openCases(refunds.Asked),
		e.corrections(),
		e.clocks(),
		e.deliveries(UnreadableDeliveries, ledger.Unreadable, now),
		e.deliveries(RefutedDeliveries, ledger.Refuted, now),
		e.deliveries(HeldDeliveries, ledger.Held, now.Add(-longHeld)),
	)
	err = cmp.Or(err, e.endpoints())
	for _, destination := range dir.Destinations {
		err = cmp.Or(err, e.destination(destination))
	}
	for _, c := range dir.Connections {
		if c == c.Account.Lead() && !c.Refusal.IsZero() && c.Reconciles() && int64(c.RefusedAt) > e.closedMark(CredentialsRefused, int64(c.ID)) {
			refused := Symptom{Kind: CredentialsRefused, SubjectID: int64(c.ID), Total: 1, Mark: int64(c.RefusedAt)}
			e.onConnection(refused.detailed(c.Refusal.Said()))
		}
		if c.Reconciles() && int64(c.MerchantDisabledAt) > e.closedMark(MerchantDisabled, int64(c.ID)) {
			e.onConnection(Symptom{Kind: MerchantDisabled, SubjectID: int64(c.ID), Total: 1, Mark: int64(c.MerchantDisabledAt)})
		}
	}
	return e, err
}

func (e *examination) closedMark(kind ledger.AttentionKind, subject int64) (mark int64) {
	if i := slices.IndexFunc(e.dismissed, func(s Symptom) bool { return s.Kind == kind && s.SubjectID == subject }); i >= 0 {
		return e.dismissed[i].Mark
	}
	return 0
}

func (e *examination) note(s Symptom, name string, mode connections.Mode) {
	s.Mode = mode
	e.symptoms = append(e.symptoms, s.titled(name))
}

func (e *examination) found(kind ledger.AttentionKind, subject int64) bool {
	return slices.ContainsFunc(e.symptoms, func(s Symptom) bool { return s.Kind == kind && s.SubjectID == subject })
}

func (e *examination) onConnection(symptoms ...Symptom) {
	for _, s := range symptoms {
		if c := e.dir.AnyConnection(storage.ConnectionID(s.SubjectID)); c != nil { // a newer one is found next time
			if s.Kind == MerchantDisabled {
				s.BranchID = c.BranchID
			} else if !s.HasCases() {
				s.BranchID = c.AccountsBranch()
			}
			e.note(s, subjectName(s.Kind, c), c.Mode)
		}
	}
}

// accountTroubles are an account's as a whole, and so are found on its lead.
var accountTroubles = []ledger.AttentionKind{
	CredentialsRefused, WebhooksMissed, ConnectionSilent, UnreadableDeliveries, RefutedDeliveries, HeldDeliveries, ledger.OwnerUnknown,
}

func subjectName(kind ledger.AttentionKind, c *connections.Connection) string {
	if c.Account.Shared() && slices.Contains(accountTroubles, kind) {
		return c.Account.Name()
	}
	return c.Name
}

// countByConnection makes a symptom of each connection's rows, leaving out those that a person has closed an item for.
// The rows have an id and a connection_id.
func (e *examination) countByConnection(kind ledger.AttentionKind, rows *gorm.DB) error {
	found := func() *gorm.DB { return e.db.Table("(?) AS found", rows) }
	var ids []int64
	if err := found().Limit(1).Pluck("id", &ids).Error; err != nil || len(ids) == 0 {
		return err
	}
	for _, id := range e.dir.EveryConnectionID() {
		unseen := found().Where("connection_id = ? AND id > ?", id, e.closedMark(kind, int64(id)))
		if err := unseen.Order("id DESC").Limit(mostExamined).Pluck("id", &ids).Error; err != nil {
			return err
		}
		if len(ids) > 0 {
			e.onConnection(Symptom{Kind: kind, SubjectID: int64(id), Total: int64(len(ids)), Mark: ids[0]})
		}
	}
	return nil
}

func (e *examination) troubles(source caseSource, cause string) error {
	var found []Symptom
	table := source.table
	err := e.db.Table(table).Where("trouble <> '' AND dismissed = FALSE").
		Group("trouble, connection_id, branch_id").Order("trouble, connection_id, branch_id").
		Select("trouble AS kind, connection_id AS subject_id, COUNT(*) AS total, MAX(misfit_figures_english) AS detail_english, " + cause + " AS cause, " +
			"CAST(SUM(" + source.digest + ") AS BIGINT) AS digest, " + source.branch + " AS branch_id").
		Scan(&found).Error
	for i, s := range found {
		if s.Detail.IsZero() {
			continue
		}
		// A MAX in the query above could take the phrase from another row than the English.
		example := e.db.Table(table).Where(ledger.HasTrouble+" AND connection_id = ? AND misfit_figures_english = ?",
			s.Kind, s.SubjectID, s.Detail.English).Where(source.branch+" = ?", s.BranchID)
		var encoded string
		err = cmp.Or(err, example.Select("COALESCE(MAX(misfit_figures_phrase), '')").Scan(&encoded).Error)
		if found[i].Detail.Encoded = phrase.Encoded(encoded); s.Total > 1 {
			found[i] = s.detailed(phrase.Say("For example: {}").Of(found[i].Detail.Said()))
		}
	}
	e.onConnection(found...)
	return err
}

// deliveries finds those of an outcome, unless the provider has since been believed about the same thing.
func (e *examination) deliveries(kind ledger.AttentionKind, outcome ledger.Outcome, before calendar.Instant) error {
	newest := e.db.Model(&ledger.Delivery{}).
		Where("outcome = ? AND outcome <> 'applied' AND received_at <= ? AND address <> ?", outcome, before, connections.AddressSelf).
		Select("id, connection_id, kind, provider_ref, claimed_state").Order("id DESC").Limit(mostExamined)
	var standing []*ledger.Delivery
	err := e.db.Table("(?) AS d", newest).Select("id, connection_id").Where("NOT " + history.BorneOut).Order("id DESC").Find(&standing).Error
	byConnection := collect.Group(standing, func(d *ledger.Delivery) int64 {
		if c := e.dir.AnyConnection(d.ConnectionID); c != nil {
			return int64(c.Account.Lead().ID)
		}
		return int64(d.ConnectionID)
	})
	for _, connection := range slices.Sorted(maps.Keys(byConnection)) {
		if alike := slices.DeleteFunc(byConnection[connection], func(d *ledger.Delivery) bool {
			return int64(d.ID) <= e.closedMark(kind, connection)
		}); len(alike) > 0 {
			e.onConnection(Symptom{Kind: kind, SubjectID: connection, Total: int64(len(alike)), Mark: int64(alike[0].ID)})
		}
	}
	return err
}

// endpoints looks closer only at those whose newest delivery does not say that all is well.
func (e *examination) endpoints() error {
	var doubtful []storage.EndpointID
	isDoubtful := "SELECT outcome = ? OR origin = ? OR address = ? FROM deliveries WHERE id = (" +
		history.NewestWhere("endpoint_id", "endpoints.id", "") + ")"
	err := e.db.Model(&connections.Endpoint{}).Where("("+isDoubtful+")", ledger.Rejected, ledger.OriginReconcile, connections.AddressSelf).
		Pluck("id", &doubtful).Error
	for _, endpoint := range e.dir.Endpoints() {
		if endpoint.Receiving() && slices.Contains(doubtful, endpoint.ID) {
			err = cmp.Or(err, e.signatures(endpoint))
		}
	}
	return err
}

// signatures counts the webhooks that were rejected since anything sent to the endpoint last got through.
func (e *examination) signatures(endpoint *connections.Endpoint) error {
	var recent []*ledger.Delivery
	closedMark := e.closedMark(SignaturesFailing, int64(endpoint.ID))
	// See NewestWhere for why this is not "=".
	since := e.db.Select("id, origin, signature, cause, outcome, address").
		Where("endpoint_id BETWEEN ? AND ? AND id > ?", endpoint.ID, endpoint.ID, closedMark).
		Order("endpoint_id DESC, id DESC")
	gotThrough := func(d *ledger.Delivery) bool {
		return d.Outcome != ledger.Rejected && d.Origin != ledger.OriginReconcile && d.Address != connections.AddressSelf
	}
	err := since.Limit(mostExamined).Find(&recent).Error
	enough := rejectionsInARow
	if i := slices.IndexFunc(recent, gotThrough); i >= 0 {
		recent = recent[:i]
	} else if closedMark == 0 {
		enough = 1
	}
	rejected := slices.DeleteFunc(recent, func(d *ledger.Delivery) bool {
		return d.Origin != ledger.OriginWebhook || d.Address == connections.AddressSelf
	})
	if len(rejected) >= enough {
		byCause := collect.Values(collect.Group(rejected, func(d *ledger.Delivery) providers.Cause { return d.Cause }))
		commonest := slices.MaxFunc(byCause, func(a, b []*ledger.Delivery) int {
			return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a[0].ID, b[0].ID))
		})
		failing := Symptom{
			Kind:      SignaturesFailing,
			SubjectID: int64(endpoint.ID),
			BranchID:  endpoint.Connection.AccountsBranch(),
			Total:     int64(len(rejected)),
			Mark:      int64(rejected[0].ID),
			Cause:     string(commonest[0].Cause),
		}
		e.note(failing, endpoint.Name, endpoint.Connection.Mode)
	}
	return err
}

// moneyBroughtIn is the findings, of runs since a time, that are payments which no webhook had told of.
func (e *examination) moneyBroughtIn(since calendar.Instant) *gorm.DB {
	received, brought := lists.StateGroups[lists.Received], []ledger.Result{ledger.Recovered, ledger.MovedForward}
	// SQLite keeps to the order of a cross join, and the few runs that found something must lead.
	return e.db.Table("reconciliations AS runs").Joins("CROSS JOIN findings CROSS JOIN records").
		Where("findings.reconciliation_id = runs.id AND records.id = findings.record_id").
		Where("results <> '{}' AND runs.created_at > ? AND runs.created_at <= ?", since, e.now.Add(calendar.ClockTolerance)).
		Where("result IN ? AND their_state IN ? AND our_state NOT IN ?", brought, received, received).
		Where("occurred_at >= (SELECT created_at FROM connections WHERE id = records.connection_id)")
}

func (e *examination) moneyBroughtInTo(c *connections.Connection, since calendar.Instant) *gorm.DB {
	return e.moneyBroughtIn(since).Where(storage.Unindexed(e.db, "runs.")+connections.OfAccount, c.ID)
}

// missedWebhooks finds accounts on which several of the last day's runs brought in money. It is over
// once a webhook has got through again, and a later run has found nothing.
func (e *examination) missedWebhooks() error {
	var keys []string
	err := e.moneyBroughtIn(e.now.Add(-calendar.Day)).Joins("CROSS JOIN connections").Where("connections.id = runs.connection_id").
		Group("account_key").Having("COUNT(DISTINCT runs.id) > 1").Pluck("account_key", &keys).Error
	for _, account := range e.dir.Accounts {
		c := account.Lead()
		if !slices.Contains(keys, c.AccountKey) {
			continue
		}
		var missed struct{ Runs, Total, LastRun, Mark int64 }
		found := e.moneyBroughtInTo(c, e.now.Add(-calendar.Day)).Where("findings.id > ?", e.closedMark(WebhooksMissed, int64(c.ID)))
		err = cmp.Or(err, found.Select(`COUNT(DISTINCT runs.id) AS runs, COUNT(*) AS total,
			COALESCE(MAX(runs.id), 0) AS last_run, COALESCE(MAX(findings.id), 0) AS mark`).Scan(&missed).Error)
		if missed.Runs < 2 {
			continue
		}
		var over bool
		err = cmp.Or(err, e.db.Raw(`SELECT EXISTS (SELECT 1 FROM reconciliations WHERE `+connections.OfAccount+` AND state = ? AND id > ?)
			AND EXISTS (SELECT 1 FROM deliveries WHERE id > ? AND `+connections.OfAccount+` AND origin = ? AND outcome <> ?)`,
			c.ID, reconciling.RunDone, missed.LastRun, missed.Mark, c.ID, ledger.OriginWebhook, ledger.Rejected).Scan(&over).Error)
		if !over {
			e.onConnection(Symptom{Kind: WebhooksMissed, SubjectID: int64(c.ID), Total: missed.Total, Mark: missed.Mark})
		}
	}
	return err
}

// destination finds messages that keep failing. After a person has closed the item, only later messages count.
func (e *examination) destination(d *connections.Destination) error {
	var stuck struct{ Total, Failures, Newest int64 }
	since := forwarding.Undelivered(e.db, d.ID).Where("id > ?", e.closedMark(DestinationFailing, int64(d.ID))).
		Select("id, failures").Order("id DESC").Limit(mostExamined)
	err := e.db.Table("(?) AS stuck", since).
		Select("COUNT(*) AS total, COALESCE(MAX(failures), 0) AS failures, COALESCE(MAX(id), 0) AS newest").Scan(&stuck).Error
	if int64(d.GoneAt) > e.closedMark(DestinationGone, int64(d.ID)) {
		e.note(Symptom{Kind: DestinationGone, SubjectID: int64(d.ID), Total: 1, Mark: int64(d.GoneAt)}, d.Host(), d.Mode)
	}
	if d.Enabled && stuck.Failures >= failuresInARow {
		e.note(Symptom{Kind: DestinationFailing, SubjectID: int64(d.ID), Total: stuck.Total, Mark: stuck.Newest}, d.Host(), d.Mode)
	}
	return err
}

// openCases tells of a kind whose rows do not keep their own trouble.
func (e *examination) openCases(kind ledger.AttentionKind) error {
	var found []Symptom
	err := caseSources[kind].open(e.db, kind, e.now).Group("connection_id, branch_id").Order("connection_id, branch_id").
		Select("connection_id AS subject_id, branch_id, COUNT(*) AS total, CAST(SUM(digest) AS BIGINT) AS digest").Scan(&found).Error
	for _, s := range found {
		s.Kind = kind
		e.onConnection(s)
	}
	return err
}

// notices finds the mail, and each chat's messages, that cannot be sent.
func (e *examination) notices() error {
	var stuck []*alerts.Notice
	err := alerts.Undelivered(e.db).Select("id, kind, chat_id, address, answer_english, answer_phrase").
		Order("id DESC").Limit(mostExamined).Find(&stuck).Error
	if err != nil {
		return err
	}
	byLane := collect.Group(stuck, func(n *alerts.Notice) int64 { return int64(n.ChatID) })
	for _, lane := range slices.Sorted(maps.Keys(byLane)) {
		kind, chat := MailFailing, alerts.Channel{}
		if lane != int64(alerts.MailLane) {
			kind = ChatFailing
			if err := e.db.Select("service").Where("id = ?", lane).Find(&chat).Error; err != nil {
				return err
			}
		}
		unseen := slices.DeleteFunc(byLane[lane], func(n *alerts.Notice) bool { return int64(n.ID) <= e.closedMark(kind, lane) })
		if len(unseen) > 0 {
			failing := Symptom{Kind: kind, SubjectID: lane, Total: int64(len(unseen)), Mark: int64(unseen[0].ID)}
			e.note(failing.detailed(phrase.Sentences(customersUnreached(unseen), unseen[0].Answer.Said())), chat.Service.Title(), connections.Live)
		}
	}
	return nil
}

// customersUnreached names the latest few, since only the shop can get word to them another way.
func customersUnreached(notices []*alerts.Notice) phrase.Phrase {
	const named = 3
	var sentences []phrase.Phrase
	for _, n := range notices {
		switch {
		case len(sentences) == named || slices.ContainsFunc(sentences, func(said phrase.Phrase) bool { return said.Values[0] == n.Address }):
		case n.Kind == alerts.Receipt:
			sentences = append(sentences, phrase.Say("The customer {} has not had their receipt.", n.Address))
		case n.Kind == alerts.FailedAttempt:
			sentences = append(sentences, phrase.Say("The customer {} has not been told that their payment failed.", n.Address))
		}
	}
	return phrase.Sentences(sentences...)
}
