package desk

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// LongestNote is in characters.
const LongestNote = 2000

// Note is a person's word to their colleagues. It is never changed.
type Note struct {
	ID          storage.NoteID
	SubjectKind SubjectKind
	SubjectRow  int64
	SubjectID   string
	Author      storage.Owner `gorm:"embedded;embeddedPrefix:author_"`
	Text        string
	Search      string
	// AskedProvider says that its author has put the matter to the provider. Its text may then be empty.
	AskedProvider bool
	CreatedAt     calendar.Instant
}

func (n *Note) Cursor() int64 { return int64(n.ID) }

// Notes has the newest first.
type Notes []*Note

// LastAsking is the newest that says the provider was asked, or nil.
func (notes Notes) LastAsking() *Note {
	if i := slices.IndexFunc(notes, func(n *Note) bool { return n.AskedProvider }); i >= 0 {
		return notes[i]
	}
	return nil
}

// NewNote is what a person has written.
type NewNote struct {
	Text          string
	AskedProvider bool
}

// Blank reports that there is nothing in it.
func (n NewNote) Blank() bool { return !n.AskedProvider && n.lines() == "" }

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// lines keeps the breaks of a pasted message, and nothing else that cannot be seen.
func (n NewNote) lines() string {
	lines := collect.Map(strings.Split(lineEnds.Replace(n.Text), "\n"), func(line string) string { return text.Trim(text.Line(line)) })
	return text.Trim(strings.Join(lines, "\n"))
}

// AddNote is in the name of whoever acts under the context.
func (s *Store) AddNote(ctx context.Context, subject *Subject, n NewNote) (note *Note, err error) {
	err = s.db.Write(ctx, func(tx *storage.Tx) error {
		note, err = AddNote(tx, subject, n)
		return err
	})
	return note, err
}

func AddNote(tx *storage.Tx, subject *Subject, n NewNote) (*Note, error) {
	words := n.lines()
	switch length := utf8.RuneCountInString(words); {
	case n.Blank():
		return nil, errs.Invalid("text", "Enter a note.")
	case length > LongestNote:
		return nil, errs.InField("text", phrase.Say("Enter a note of at most {limit} characters; this has {length}.",
			"limit", strconv.Itoa(LongestNote), "length", strconv.Itoa(length)))
	}
	note := &Note{
		ID: storage.NoteID(tx.NextID()), SubjectKind: subject.Kind, SubjectRow: subject.row, SubjectID: subject.ID, Author: tx.By.Owner,
		Text: words, Search: strings.Join(text.Words(words), " "), AskedProvider: n.AskedProvider, CreatedAt: tx.Now,
	}
	tx.Changed(storage.TopicNotes)
	tx.Concerns(subject.BranchID)
	return note, tx.DB.Create(note).Error
}

// notesFor keeps to the notes whose subject the viewer sees.
func notesFor(db *gorm.DB, viewer people.Viewer) *gorm.DB {
	notes := db.Model(&Note{})
	switch {
	case !viewer.Role.ReadsTheBooks():
		return notes.Where("FALSE")
	case !viewer.Limited() && viewer.Role.Investigates():
		return notes
	}
	row := func(kind SubjectKind) *gorm.DB {
		return db.Table(string(kind)).Select("1").Where(string(kind) + ".id = notes.subject_row")
	}
	deliveries := viewer.Keep(row(OnDelivery), branches.Deliveries)
	if !viewer.Role.Investigates() {
		deliveries = deliveries.Where("FALSE")
	}
	return notes.Where("(EXISTS (?) OR EXISTS (?) OR EXISTS (?) OR EXISTS (?) OR EXISTS (?))",
		viewer.Keep(row(OnRecord), branches.Records),
		viewer.Keep(row(OnSale), branches.Stamped),
		viewer.Keep(row(OnLink), branches.Stamped),
		reports.ItemsFor(viewer, row(OnItem)),
		deliveries)
}

// NotesOn lists a subject's own.
func (s *Store) NotesOn(
	ctx context.Context, viewer people.Viewer, subject *Subject, request storage.PageRequest,
) (storage.Page[Note], error) {
	return storage.ReadPage[Note](notesFor(s.db.Read(ctx), viewer).Where("subject_row = ?", subject.row), request)
}

// mostShown are on one page. The API has them all.
const mostShown = 100

// notesAround has those of the same customer's sale, link, payments and refunds too, and of the items that have had a case of them.
func (s *Store) notesAround(ctx context.Context, viewer people.Viewer, subject *Subject) (notes Notes, err error) {
	db, rows, links := s.db.Read(ctx), append(collect.Map(subject.Records, (*ledger.Record).Cursor), subject.row), []string{}
	for _, c := range subject.Charges {
		rows, links = append(rows, c.ID, c.SaleID()), append(links, c.LinkRef)
	}
	if subject.Delivery != nil {
		rows = append(rows, int64(subject.Delivery.FirstID()))
	}
	ids := db.Raw(`SELECT id FROM notes WHERE subject_row IN ?
		UNION ALL SELECT notes.id FROM pay_links JOIN notes ON subject_row = pay_links.id WHERE ref IN ?
		UNION ALL SELECT notes.id FROM cases JOIN notes ON subject_row = attention_id AND notes.id > cases.id WHERE cases.subject_id IN ?`,
		rows, links, rows)
	err = notesFor(db, viewer).Where(storage.FewFirst(db, "id", ids)).Order("id DESC").Limit(mostShown).Find(&notes).Error
	return notes, err
}

// NotesOnItems has, by the id of each item and each case, the notes on it. A case's are those of its record or its sale.
func (s *Store) NotesOnItems(
	ctx context.Context, viewer people.Viewer, items []reports.Stake, cases []*reports.Case,
) (map[int64]Notes, error) {
	byID := map[int64]Notes{}
	if len(items) == 0 {
		return byID, nil
	}
	db, rowsOf := s.db.Read(ctx), map[int64][]int64{}
	for _, item := range items {
		rowsOf[int64(item.ID)], cases = []int64{int64(item.ID)}, append(slices.Clip(cases), item.Shown...)
	}
	var attempts []struct{ ID, FirstID int64 }
	subjects := collect.Map(cases, func(c *reports.Case) int64 { return c.SubjectID })
	if err := db.Table("charges").Select("id, first_id").Where(storage.Among(db, "id", subjects)).Find(&attempts).Error; err != nil {
		return nil, err
	}
	for _, c := range cases {
		rowsOf[c.ID] = []int64{c.SubjectID, c.RecordID}
		for _, attempt := range attempts {
			if attempt.ID == c.SubjectID {
				rowsOf[c.ID] = append(rowsOf[c.ID], attempt.FirstID)
			}
		}
	}
	var notes Notes
	err := notesFor(db, viewer).Where(storage.Among(db, "subject_row", slices.Concat(collect.Values(rowsOf)...))).Order("id + 0 DESC").
		Find(&notes).Error
	for id, rows := range rowsOf {
		byID[id] = slices.DeleteFunc(slices.Clone(notes), func(n *Note) bool { return !slices.Contains(rows, n.SubjectRow) })
	}
	return byID, err
}

// FindNotes lists those that have each of the words, or part of a word.
func (s *Store) FindNotes(
	ctx context.Context, viewer people.Viewer, typed string, request storage.PageRequest,
) (storage.Page[Note], error) {
	const mostWords = 12
	words := text.Words(typed)
	if len(words) == 0 || !viewer.Role.ReadsTheBooks() {
		return storage.Page[Note]{}, nil
	}
	query := s.db.Read(ctx).Model(&Note{})
	for _, word := range words[:min(len(words), mostWords)] {
		query = query.Where(`search LIKE ? ESCAPE '\'`, storage.Containing(word))
	}
	return storage.ReadPage[Note](notesFor(s.db.Read(ctx), viewer).Where(query), request)
}
