// Package state names the kinds of record and orders their states.
package state

import (
	"slices"
	"strings"
)

// Kind is what a record is.
type Kind string

// The kinds of record.
const (
	Payment    Kind = "payment"
	Refund     Kind = "refund"
	Settlement Kind = "settlement"
	Cashout    Kind = "cashout"
)

// Kinds lists every kind.
var Kinds = []Kind{Payment, Refund, Settlement, Cashout}

// State is how far a record has come. The empty state means that none is known.
type State string

// The states. Kind.States says which kind has which.
const (
	Pending           State = "pending"
	Awaiting          State = "awaiting"
	Authorized        State = "authorized"
	Expired           State = "expired"
	Cancelled         State = "cancelled"
	Rejected          State = "rejected"
	Failed            State = "failed"
	Paid              State = "paid"
	Settled           State = "settled"
	PartiallyRefunded State = "partially_refunded"
	Refunded          State = "refunded"
	Reversed          State = "reversed"
	Created           State = "created"
	Processing        State = "processing"
	OnHold            State = "on_hold"
	Completed         State = "completed"
)

var ladders = map[Kind][]State{
	Payment: {
		Pending, Awaiting, Authorized, Expired, Cancelled, Rejected, Failed,
		Paid, Settled, PartiallyRefunded, Refunded, Reversed,
	},
	Refund:     {Pending, Cancelled, Failed, Completed},
	Settlement: {Created, Processing, OnHold, Failed, Completed, Reversed},
	Cashout:    {Pending, Cancelled, Rejected, Failed, Completed},
}

// States lists the kind's states from lowest to highest.
func (k Kind) States() []State { return ladders[k] }

// Plural is the kind as it appears in URLs.
func (k Kind) Plural() string { return string(k) + "s" }

// Rank orders the kind's states; one that the kind lacks is below them all.
// A settlement moves back and forth between processing and on hold, so those two are level.
func (k Kind) Rank(s State) int {
	if s == OnHold {
		s = Processing
	}
	return slices.Index(ladders[k], s)
}

// Higher returns the higher state, or a where they are level.
func (k Kind) Higher(a, b State) State {
	if k.Rank(b) > k.Rank(a) {
		return b
	}
	return a
}

// Words is the state as part of a sentence.
func (s State) Words() string { return strings.ReplaceAll(string(s), "_", " ") }

// Succeeded reports that the money moved. For a payment, that is what "received" means.
func (s State) Succeeded() bool {
	return s == Paid || s == Settled || s == PartiallyRefunded || s == Refunded || s == Completed
}

// FellThrough reports that the money never moved.
func (s State) FellThrough() bool {
	return s == Expired || s == Cancelled || s == Rejected || s == Failed
}
