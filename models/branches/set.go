// Package branches says which branches someone has, and keeps a query to them. The branches themselves are in the Directory.
package branches

import (
	"slices"
	"strconv"
	"strings"

	"tillhook/models/internal/collect"
	"tillhook/models/storage"
)

// None stands for what has no branch.
const None storage.BranchID = 0

// Set is all branches, or a list of them. Its zero value has nothing. It is text so that it can be stored and compared.
type Set string

// All has every branch, present and future, and None too.
const All Set = "*"

func Only(ids ...storage.BranchID) Set {
	sorted := slices.Compact(slices.Sorted(slices.Values(ids)))
	return Set(strings.Join(collect.Map(sorted, func(id storage.BranchID) string { return strconv.FormatInt(int64(id), 10) }), " "))
}

// IDs is empty for All.
func (s Set) IDs() (ids []storage.BranchID) {
	for digits := range strings.FieldsSeq(string(s)) {
		if id, err := strconv.ParseInt(digits, 10, 64); err == nil {
			ids = append(ids, storage.BranchID(id))
		}
	}
	return ids
}

// Listed is its public ids. It is nil for All alone.
func (s Set) Listed() []string {
	if s == All {
		return nil
	}
	return append([]string{}, collect.Map(s.IDs(), storage.BranchID.String)...)
}

func (s Set) Has(id storage.BranchID) bool { return s == All || slices.Contains(s.IDs(), id) }

// Covers reports that it has all that the other has.
func (s Set) Covers(other Set) bool {
	return s == All || (other != All && !slices.ContainsFunc(other.IDs(), func(id storage.BranchID) bool { return !s.Has(id) }))
}

// Sole is its only branch, or None.
func (s Set) Sole() storage.BranchID {
	if ids := s.IDs(); len(ids) == 1 {
		return ids[0]
	}
	return None
}

// Unassigned is how a URL names None.
const Unassigned = "none"

// InURL is the "branch_id" that narrows a list to it. It is empty for all, or for several.
func (s Set) InURL() string {
	if s == Only(None) {
		return Unassigned
	}
	return s.Sole().String()
}

// Narrowed keeps only those of the ids that it has.
func (s Set) Narrowed(ids ...storage.BranchID) Set {
	return Only(slices.DeleteFunc(slices.Clone(ids), func(id storage.BranchID) bool { return !s.Has(id) })...)
}

// Stamp is how a row that has a connection names its branch. Zero is the first branch that the connection has had, or will have.
// So giving a connection its first branch takes its whole history there at once, and moving it later takes none.
type Stamp int64

const stampOfNone Stamp = -1

// StampOf takes the connection's first branch.
func StampOf(branch, first storage.BranchID) Stamp {
	switch branch {
	case first:
		return 0
	case None:
		return stampOfNone
	}
	return Stamp(branch)
}

// Branch takes the connection's first branch.
func (s Stamp) Branch(first storage.BranchID) storage.BranchID {
	if s == 0 {
		return first
	}
	return storage.BranchID(max(s, 0))
}
