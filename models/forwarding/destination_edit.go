package forwarding

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// DestinationChange lists what to set; nil leaves a member as it is, or at its default.
type DestinationChange struct {
	URL        *string   `json:"url"`
	Mode       *string   `json:"mode"`
	EventTypes *[]string `json:"event_types"`
	Enabled    *bool     `json:"enabled"`
	// BranchID limits it to one, and BranchIDs to a list. A null in either gives it all.
	BranchID  connections.BranchChoice[string]   `json:"branch_id"`
	BranchIDs connections.BranchChoice[[]string] `json:"branch_ids"`
}

// branchesOf gives those that it has, unless the change names others.
func (change DestinationChange) branchesOf(d *connections.Destination, dir *connections.Directory) (branches.Set, error) {
	one, several := change.BranchID, change.BranchIDs
	switch {
	case one.Value != "" && several.Value != nil:
		return "", errs.Invalid("branch_id", "Give branch_id or branch_ids, and not both.")
	case one.Value != "":
		return dir.ReadBranches("branch_id", []string{one.Value})
	case several.Value != nil:
		return dir.ReadBranches("branch_ids", several.Value)
	case one.IsGiven || several.IsGiven:
		return branches.All, nil
	}
	return d.Branches, nil
}

// DefaultEventTypes is every type but attention's.
func DefaultEventTypes() []string {
	return slices.Concat(collect.Map(EventGroups[:len(EventGroups)-1], func(g EventGroup) []string { return g.Types })...)
}

// expandEventTypes reads types, and groups written as "payment.*".
func expandEventTypes(typed []string) (types []string, err error) {
	if len(typed) == 0 {
		return nil, errs.Invalid("event_types", "Choose at least one event type.")
	}
	for _, name := range collect.Map(typed, text.Fold) {
		i := slices.IndexFunc(EventGroups, func(g EventGroup) bool { return name == g.Name+".*" || slices.Contains(g.Types, name) })
		switch {
		case i < 0:
			return nil, errs.InField("event_types",
				phrase.Say("There is no event type “{}”. Write one as payment.paid, or a group as payment.*.", text.Mend(name)))
		case strings.HasSuffix(name, "*"):
			types = append(types, EventGroups[i].Types...)
		default:
			types = append(types, name)
		}
	}
	slices.Sort(types)
	return slices.Compact(types), nil
}

// CreateDestination adds one, with a new secret.
func (s *Store) CreateDestination(ctx context.Context, settings DestinationChange) (*connections.Destination, error) {
	d := &connections.Destination{Mode: connections.Live, EventTypes: DefaultEventTypes(), Enabled: true, Branches: branches.All}
	d.ReplaceSecret(0)
	if err := applyChange(d, settings); err != nil {
		return nil, err
	}
	return d, s.connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) (err error) {
		if d.Branches, err = settings.branchesOf(d, dir); err != nil {
			return err
		}
		d.ID, d.CreatedAt = storage.DestinationID(tx.NextID()), tx.Now
		tx.Audit("destination.added", d.ID.String(), phrase.Verbatim(d.Host()), d.Mode.Said(), dir.SayBranches(d.Branches))
		return connections.SaveDestination(tx, d)
	})
}

func (s *Store) editDestination(
	ctx context.Context, id storage.DestinationID, edit func(*storage.Tx, *connections.Destination) error,
) (changed *connections.Destination, err error) {
	err = s.connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		current, err := dir.Destination(id)
		if err != nil {
			return err
		}
		changed = new(*current)
		if err := edit(tx, changed); err != nil {
			return err
		}
		return connections.SaveDestination(tx, changed)
	})
	return changed, err
}

// UpdateDestination changes anything but its mode: messages of the old one may still be waiting.
func (s *Store) UpdateDestination(
	ctx context.Context, id storage.DestinationID, change DestinationChange,
) (*connections.Destination, error) {
	return s.editDestination(ctx, id, func(tx *storage.Tx, d *connections.Destination) error {
		if change.Mode != nil && text.Fold(*change.Mode) != string(d.Mode) {
			return errs.Invalid("mode", "A destination's mode cannot be changed. Add another.")
		}
		before := *d
		if err := applyChange(d, change); err != nil {
			return err
		}
		dir, err := s.connections.DirectoryIn(tx)
		if err == nil {
			d.Branches, err = change.branchesOf(d, dir)
		}
		if err != nil {
			return err
		}
		var changes storage.Edits
		if d.Branches != before.Branches {
			changes = append(changes, dir.SayBranches(d.Branches))
		}
		if d.URL() != before.URL() {
			changes = append(changes, phrase.Say("a new URL, in place of one at {}", before.Host()))
		}
		changes.Switch("sending", before.Enabled, d.Enabled)
		if !slices.Equal(slices.Sorted(slices.Values(before.EventTypes)), slices.Sorted(slices.Values(d.EventTypes))) {
			changes = append(changes, phrase.Say("event types: {}", strings.Join(d.EventTypes, " ")))
		}
		tx.AuditChanges("destination.changed", id.String(), d.Host(), changes)
		if d.Enabled {
			d.GoneAt = 0
		}
		if d.URL() == before.URL() && (before.Enabled || !d.Enabled) {
			return nil
		}
		return savePace(tx, id, DestinationPace{}) // a new address, or one that a person has enabled, starts afresh
	})
}

// RotateDestination makes a new secret. The old one signs beside it for a day, unless it has leaked.
func (s *Store) RotateDestination(ctx context.Context, id storage.DestinationID, leaked bool) (*connections.Destination, error) {
	return s.editDestination(ctx, id, func(tx *storage.Tx, d *connections.Destination) error {
		oldEndsAt, overlap := tx.Now.Add(connections.SecretOverlap), phrase.Say("overlap on")
		if leaked {
			oldEndsAt, overlap = 0, phrase.Say("overlap off")
		}
		tx.Audit("destination.rotated", id.String(), phrase.Verbatim(d.Host()), overlap)
		d.ReplaceSecret(oldEndsAt)
		return nil
	})
}

// DeleteDestination removes one, with its messages, sent or not. If they are many, Sweep deletes the rest.
func (s *Store) DeleteDestination(ctx context.Context, id storage.DestinationID) error {
	return s.connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		d, err := dir.Destination(id)
		if err != nil {
			return err
		}
		tx.Audit("destination.deleted", id.String(), phrase.Verbatim(d.Host()))
		return cmp.Or(deleteSomeOf(tx, id), tx.DB.Delete(new(*d)).Error)
	})
}

func applyChange(d *connections.Destination, change DestinationChange) (err error) {
	if change.URL != nil || d.URL() == "" {
		if err := d.SetURL(*cmp.Or(change.URL, new(""))); err != nil {
			return err
		}
	}
	if d.Mode, err = errs.OneOf("mode", *cmp.Or(change.Mode, new(string(d.Mode))), connections.Modes); err != nil {
		return err
	}
	if d.Enabled = *cmp.Or(change.Enabled, &d.Enabled); change.EventTypes != nil {
		d.EventTypes, err = expandEventTypes(*change.EventTypes)
	}
	return err
}
