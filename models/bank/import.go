package bank

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"gorm.io/gorm"

	"tillhook/models/bank/statement"
	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Import is a statement that has been taken in.
type Import struct {
	ID        storage.ImportID
	AccountID storage.BankAccountID
	Name      string
	Layout    string
	// SureTo is ToDay, or the day before the import if that is earlier.
	FromDay, ToDay, SureTo calendar.Date
	Gaps                   []Days `gorm:"serializer:json;not null"`
	AccountNumber          string
	Corrections            []statement.Correction `gorm:"serializer:json;not null"`
	Lines, Added           int
	Credits, Debits        int64
	Opening, Closing       *int64
	Notes                  []string         `gorm:"serializer:json"`
	NotePhrases            []phrase.Encoded `gorm:"serializer:json"`
	ImportedBy             string
	CreatedAt              calendar.Instant
}

// SaidNotes are its notes, for a page. An older import has them only in English.
func (i *Import) SaidNotes() []phrase.Phrase {
	stored, notes := make([]phrase.Encoded, len(i.Notes)), make([]phrase.Phrase, len(i.Notes))
	copy(stored, i.NotePhrases)
	for n, english := range i.Notes {
		notes[n] = stored[n].Or(english)
	}
	return notes
}

// sharedLine says that an import has a line which another added.
type sharedLine struct {
	ImportID storage.ImportID
	LineID   storage.BankLineID
	// MovedTo is the day on which it has the line, if that is another.
	MovedTo calendar.Date
}

var (
	linesTable       = storage.NewTable[Line]("stored_lines", nil)
	sharedLinesTable = storage.NewTable[sharedLine]("shared_lines", nil)
)

var errAccountChanged = errs.Conflict("", "Another statement of this account was imported or undone meanwhile. Try again.")

// Import adds the lines that the account lacks, and matches them. u has no id unless it has been saved.
func (s *Store) Import(ctx context.Context, u *Upload, given statement.Answers) (made *Import, read *statement.Statement, err error) {
	dir, err := s.connections.RecentDirectory(ctx)
	if err != nil {
		return nil, nil, err
	}
	today := calendar.DateAt(s.db.Now().In(dir.Zone))
	err = s.read(ctx, u, given, func(a *Account, file *statement.Statement) error {
		// Pairing is too slow to do under the lock, so the last write checks that it still holds.
		added, shared, err := pairWithStored(s.db.Read(ctx), a, file)
		if err != nil {
			return err
		}
		read, made = file, &Import{
			AccountID: a.ID, Name: u.Name, Layout: file.Layout, FromDay: file.From, ToDay: file.To, SureTo: min(file.To, today-1),
			Lines: len(file.Lines), Added: len(added), Opening: file.Opening, Closing: file.Closing,
			Gaps: file.Gaps, AccountNumber: file.AccountNumber, Corrections: file.Corrections,
			Notes: []string{}, NotePhrases: []phrase.Encoded{},
		}
		for _, note := range file.Notes {
			made.Notes, made.NotePhrases = append(made.Notes, note.Error()), append(made.NotePhrases, note.Stored().Encoded)
		}
		made.Credits, made.Debits = file.Sums()
		return s.stage(ctx, a, made, added, shared, func(tx *storage.Tx) error {
			return cmp.Or(tx.DB.Where("id = ?", u.ID).Delete(&Upload{}).Error, remember(tx, a, file, given))
		})
	})
	if err != nil {
		return nil, nil, err
	}
	return made, read, s.Match(ctx)
}

// checkUnchanged fails unless the account has the imports that it had when it was read.
func (a *Account) checkUnchanged(tx *storage.Tx) error {
	now, err := findAccount(tx.DB, a.ID)
	if err == nil && !slices.EqualFunc(now.Imports, a.Imports, func(x, y *Import) bool { return x.ID == y.ID }) {
		return errAccountChanged
	}
	return err
}

// saveImport makes the staged lines count.
func saveImport(tx *storage.Tx, a *Account, made *Import, corrected correcting) error {
	if err := a.checkUnchanged(tx); err != nil {
		return err
	}
	made.ImportedBy, made.CreatedAt = tx.By.Name, tx.Now
	tx.Audit("bank.imported", made.ID.String(), phrase.Verbatim(a.Name), phrase.Verbatim(made.Name),
		phrase.Say("{lines} lines, {added} of them new", "lines", strconv.Itoa(made.Lines), "added", strconv.Itoa(made.Added)))
	return cmp.Or(tx.DB.Create(made).Error, corrected.save(tx), noteDays(tx, a.reachOf(made)))
}

// FindImport finds one that the viewer may undo.
func (s *Store) FindImport(ctx context.Context, viewer people.Viewer, id storage.ImportID) (*Import, error) {
	db := s.db.Read(ctx)
	kept := viewer.Keep(db.Model(&Account{}), branches.Named).Select("id")
	return storage.Take[Import](db.Where("id = ? AND account_id IN (?)", id, kept), "There is no such statement.")
}

// Undo takes out the lines that no other import has, with what was said about them. If the account has no other file of
// that layout, the answers about it are forgotten too, since a wrong one is the likeliest reason.
func (s *Store) Undo(ctx context.Context, viewer people.Viewer, id storage.ImportID) error {
	err := s.tryUndo(ctx, viewer, id)
	for errors.Is(err, errAccountChanged) {
		err = s.tryUndo(ctx, viewer, id)
	}
	if err != nil {
		return err
	}
	return s.Match(ctx)
}

// tryUndo deletes only the import's own row. That takes its lines out of sight, and leaves them to be swept.
func (s *Store) tryUndo(ctx context.Context, viewer people.Viewer, id storage.ImportID) error {
	undone, err := s.FindImport(ctx, viewer, id)
	if err != nil {
		return err
	}
	a, err := findAccount(s.db.Read(ctx), undone.AccountID)
	if err != nil {
		return err
	}
	others := slices.DeleteFunc(slices.Clone(a.Imports), func(other *Import) bool { return other.ID == id })
	if len(others) == len(a.Imports) {
		return errAccountChanged
	}
	corrected, err := planCorrecting(linesLeftBy(s.db.Read(ctx), undone), nil, correctionsOf(others))
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(others, func(other *Import) bool { return other.Layout == undone.Layout }) {
		delete(a.Answers, undone.Layout)
		delete(a.Answers, statement.WholeAccount)
	}
	days := a.reachOf(undone)
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		if err := a.checkUnchanged(tx); err != nil {
			return err
		}
		tx.Audit("bank.import_undone", id.String(), phrase.Verbatim(a.Name), phrase.Verbatim(undone.Name))
		return cmp.Or(tx.DB.Delete(undone).Error, tx.DB.Create(&looseImport{ID: id, AccountID: a.ID}).Error,
			tx.DB.Select("answers").Updates(a).Error, corrected.save(tx),
			noteDays(tx, Days{From: max(days.From-movedWithin, 0), To: days.To + movedWithin}))
	})
}

// linesLeftBy is the account's lines, corrected or not, as they will be without the import.
func linesLeftBy(db *gorm.DB, undone *Import) *gorm.DB {
	return importedLines(db, undone.AccountID).Where(`import_id <> ? OR EXISTS (SELECT 1 FROM shared_lines s
		WHERE line_id = imported_lines.id AND s.import_id <> ? AND s.import_id IN (SELECT id FROM imports))`, undone.ID, undone.ID)
}
