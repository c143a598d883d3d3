package connections

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Branch is a place that trades, or an aggregator's sub-merchant.
type Branch struct {
	ID        storage.BranchID
	Name      string
	CreatedAt calendar.Instant
}

// HasBranches reports that the shop has at least two. Until then, no page mentions them.
func (d *Directory) HasBranches() bool { return len(d.branches) > 1 }

// BranchName is empty for None.
func (d *Directory) BranchName(id storage.BranchID) string {
	if b := d.branches[id]; b != nil {
		return b.Name
	}
	return ""
}

var errNoBranch = errs.NotFound("There is no such branch.")

// Branch finds one of those that the directory shows.
func (d *Directory) Branch(id storage.BranchID) (*Branch, error) {
	if b := d.branches[id]; b != nil && d.seenBy.Has(id) {
		return b, nil
	}
	return nil, errNoBranch
}

// ReadBranch reads the id that a form or the API gives. An empty one is None.
func (d *Directory) ReadBranch(typed string) (storage.BranchID, error) {
	if text.Trim(typed) == "" {
		return branches.None, nil
	}
	b, err := d.Branch(storage.ParseID[storage.BranchID](typed))
	if err != nil {
		return branches.None, errs.InField("branch_id", err)
	}
	return b.ID, nil
}

// ChooseBranch is ReadBranch for something new, which goes to its maker's only branch unless they say. Few may leave it with none.
func (d *Directory) ChooseBranch(typed string) (storage.BranchID, error) {
	branch, err := d.ReadBranch(typed)
	if branch = cmp.Or(branch, d.seenBy.Sole()); err == nil && !d.seenBy.Has(branch) {
		return branch, errs.Invalid("branch_id", "Say which branch it is for.")
	}
	return branch, err
}

// ReadBranches reads a list of ids, which may be empty.
func (d *Directory) ReadBranches(field string, typed []string) (branches.Set, error) {
	var ids []storage.BranchID
	for _, one := range typed {
		b, err := d.Branch(storage.ParseID[storage.BranchID](one))
		if err != nil {
			return "", errs.InField(field, err)
		}
		ids = append(ids, b.ID)
	}
	return branches.Only(ids...), nil
}

// BranchChoice is a JSON member in which a null is a choice, and so differs from leaving it out.
type BranchChoice[T string | []string] struct {
	IsGiven bool
	Value   T
}

func (c *BranchChoice[T]) UnmarshalJSON(raw []byte) error {
	c.IsGiven = true
	return json.Unmarshal(raw, &c.Value)
}

// SayBranches names a set, for the audit trail and for lists. It says nothing in a shop that has none to speak of.
func (d *Directory) SayBranches(set branches.Set) phrase.Phrase {
	var names []phrase.Phrase
	for _, id := range set.IDs() {
		names = append(names, phrase.Verbatim(d.BranchName(id)))
	}
	switch {
	case set == branches.All && !d.HasBranches():
		return phrase.Phrase{}
	case set == branches.All:
		return phrase.Say("All branches")
	case len(names) == 0:
		return phrase.Say("No branch")
	}
	return phrase.List(names...)
}

func (d *Directory) cleanBranchName(typed string, own storage.BranchID) (string, error) {
	name, err := errs.RequiredName(typed)
	for _, other := range d.branches {
		if err == nil && other.ID != own && text.Fold(other.Name) == text.Fold(name) {
			return "", errs.Conflict("name", "Another branch has that name.")
		}
	}
	return name, err
}

// AddBranch is not in the directory that it is given.
func AddBranch(tx *storage.Tx, dir *Directory, typedName string) (*Branch, error) {
	name, err := dir.cleanBranchName(typedName, branches.None)
	if err != nil {
		return nil, err
	}
	b := &Branch{ID: storage.BranchID(tx.NextID()), Name: name, CreatedAt: tx.Now}
	tx.ChangeDirectory()
	tx.Audit("branch.added", b.ID.String(), phrase.Verbatim(name))
	return b, tx.DB.Create(b).Error
}

func (s *Store) CreateBranch(ctx context.Context, name string) (b *Branch, err error) {
	err = s.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		b, err = AddBranch(tx, dir, name)
		return err
	})
	return b, err
}

func (s *Store) RenameBranch(ctx context.Context, id storage.BranchID, typed string) error {
	return s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		b, err := dir.Branch(id)
		name, nameErr := dir.cleanBranchName(typed, id)
		if err := cmp.Or(err, nameErr); err != nil {
			return err
		}
		var changes storage.Edits
		changes.Note("name", b.Name, name)
		tx.AuditChanges("branch.changed", id.String(), name, changes)
		return tx.DB.Model(&Branch{ID: id}).Update("name", name).Error
	})
}

// BranchesFor adds one for each connection, under its name. One of that name is taken instead, if it has never had a connection.
func BranchesFor(tx *storage.Tx, dir *Directory, all []*Connection) (ids []storage.BranchID, err error) {
	taken, unused := map[string]bool{}, map[string]storage.BranchID{}
	for _, b := range dir.Branches {
		taken[strings.ToLower(b.Name)] = true
		own := dir.For(branches.Only(b.ID))
		if !slices.ContainsFunc(dir.Connections, func(c *Connection) bool { return c.FirstBranchID != branches.None && own.hasShown(c) }) {
			unused[text.Fold(b.Name)] = b.ID
		}
	}
	for _, c := range all {
		b := &Branch{ID: unused[text.Fold(c.Name)]}
		if delete(unused, text.Fold(c.Name)); b.ID == branches.None {
			if b, err = AddBranch(tx, dir, takeName(taken, c.Name)); err != nil {
				return nil, err
			}
		}
		ids = append(ids, b.ID)
	}
	return ids, nil
}

func (d *Directory) loadBranches(db *gorm.DB) error {
	if err := db.Find(&d.Branches).Error; err != nil || len(d.Branches) == 0 {
		return err
	}
	slices.SortFunc(d.Branches, func(a, b *Branch) int { return strings.Compare(text.Fold(a.Name), text.Fold(b.Name)) })
	d.branches, d.codeBranches = map[storage.BranchID]*Branch{}, map[codeKey]storage.BranchID{}
	for _, b := range d.Branches {
		d.branches[b.ID] = b
	}
	var codes []struct {
		Key         codeKey `gorm:"embedded"`
		BranchStamp branches.Stamp
	}
	err := db.Table("static_codes").Where("branch_stamp > 0").Find(&codes).Error
	for _, code := range codes {
		d.codeBranches[code.Key] = storage.BranchID(code.BranchStamp)
	}
	return err
}
