package branches

import (
	"gorm.io/gorm"

	"tillhook/models/internal/collect"
	"tillhook/models/storage"
)

// Rule is how the rows of a table belong to branches. In its SQL, @ids are a set's branches, and @stamps the stamps that name them.
type Rule string

const (
	firstBranch  = "SELECT id FROM connections WHERE first_branch_id IN @ids"
	wholeAccount = "SELECT id FROM connections WHERE branch_id IN @ids AND shared_from = 0"

	// "+ 0" leaves the choice of an index to the rest of the query.
	isStamped = "(branch_stamp + 0 IN @stamps OR (branch_stamp + 0 = 0 AND connection_id + 0 IN (" + firstBranch + ")))"
	isRecord  = "(ownership = '' AND " + isStamped + ")"
	// The record that a delivery claims to be about, whether or not it was believed. A false claim cannot take it from a branch's
	// own account.
	claimed = `SELECT 1 FROM records WHERE provider_ref = heard.ref AND kind || '' = heard.sort AND ownership <> 'copy' AND state <> ''
		AND EXISTS (SELECT 1 FROM connections AS twin, connections AS hearer
			WHERE twin.id = records.connection_id AND hearer.id = heard.hearer_id AND twin.provider = hearer.provider AND twin.mode = hearer.mode
			AND (twin.id = hearer.id OR heard.believed OR hearer.branch_id = 0 OR hearer.shared_from <> 0))`
)

const (
	// Named rows have a branch_id.
	Named Rule = "branch_id IN @ids"
	// NamedOrShared rows have one, or are for all to use.
	NamedOrShared Rule = "(branch_id = 0 OR branch_id IN @ids)"
	// Stamped rows have a connection_id and a branch_stamp.
	Stamped Rule = isStamped
	// StampedOutright and StampedAsFirst are the two halves of Stamped. An index by stamp and connection can answer each.
	StampedOutright Rule = "branch_stamp IN @stamps"
	StampedAsFirst  Rule = "branch_stamp = 0 AND connection_id IN (" + firstBranch + ")"
	// Records have no branch until they have an owner.
	Records Rule = isRecord
	// OfConnection rows follow their connection, wherever that is now.
	OfConnection Rule = "connection_id + 0 IN (SELECT id FROM connections WHERE branch_id IN @ids)"
	// OfAccount rows may tell of anything that their connection's account has, so it must be wholly one branch's.
	OfAccount Rule = "connection_id + 0 IN (" + wholeAccount + ")"
	// Deliveries follow the record that they name or, with none, their account.
	Deliveries Rule = `(record_id = 0 OR connection_id + 0 IN (SELECT id FROM connections WHERE ` + Holders + `)) AND EXISTS (SELECT 1 FROM (
			SELECT deliveries.provider_ref AS ref, deliveries.kind AS sort, deliveries.connection_id AS hearer_id,
				deliveries.record_id <> 0 AS believed) AS heard
		WHERE CASE WHEN EXISTS (` + claimed + `) THEN EXISTS (` + claimed + ` AND ` + isRecord + `)
			ELSE heard.hearer_id IN (` + wholeAccount + `) END)`
	// Findings follow their record.
	Findings Rule = "EXISTS (SELECT 1 FROM records WHERE records.id = findings.record_id AND " + isRecord + ")"
	// Handovers follow their sale or, with none, their payment.
	Handovers Rule = `(EXISTS (SELECT 1 FROM charges WHERE charges.id = handovers.sale_id AND ` + isStamped + `) OR (handovers.sale_id = 0
		AND EXISTS (SELECT 1 FROM records WHERE provider_ref = handovers.payment_ref AND kind = 'payment' AND ` + isRecord + `)))`
	// Holders are the connections that any of the branches' records can be on.
	Holders Rule = `(first_branch_id IN @ids OR EXISTS (
		SELECT 1 FROM records WHERE branch_stamp IN @stamps AND branch_stamp <> 0 AND connection_id = connections.id))`

	// Trails are the connections whose whole money, from the sale to the bank, is one branch's.
	Trails Rule = BranchOfTrail + " IN @ids"
)

// These are SQL for the branch of a row that is Stamped, and of one that is OfConnection.
const (
	BranchByStamp = `CASE WHEN branch_stamp = 0 THEN (SELECT first_branch_id FROM connections WHERE connections.id = connection_id)
		WHEN branch_stamp < 0 THEN 0 ELSE branch_stamp END`
	BranchByConnection = "(SELECT branch_id FROM connections WHERE connections.id = connection_id)"
)

// BranchOfTrail is SQL for a connection's branch, or none if it has taken money for any other: its balance cannot be divided.
const BranchOfTrail = `CASE WHEN id IN (SELECT connection_id FROM monthly_takings WHERE (money_in <> 0 OR money_out <> 0)
	AND ` + BranchByStamp + ` <> ` + BranchByConnection + `) THEN 0 ELSE branch_id END`

// Keep is the one place where a query is kept to what someone may see.
func (s Set) Keep(query *gorm.DB, rule Rule) *gorm.DB {
	if s == All {
		return query
	}
	ids := s.IDs()
	if len(ids) == 0 {
		return query.Where("FALSE")
	}
	stamps := collect.Map(ids, func(id storage.BranchID) Stamp { return StampOf(id, -1) })
	return query.Where(string(rule), map[string]any{"ids": ids, "stamps": stamps}) // as gorm takes named values
}
