package statement

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"tillhook/models/errs"
	"tillhook/models/text"
)

// A workbook is read here, and not by a library, because a streaming read must still tell the number 1.234 from the text "1.234".

// maxUnzipped bounds all the parts that are read, together. archive/zip fails on a part that is longer than it says.
const maxUnzipped = 256 << 20

var (
	errDamaged  = askForAnother("This Excel file is damaged.")
	errUnzipped = tooLarge("This Excel file is over 256 MiB once it is unzipped.")
)

// workbook is an XLSX file while it is being read.
type workbook struct {
	parts     map[string]*zip.File
	texts     []string
	isDate    []bool // by style
	since1904 bool
}

// readWorkbook takes the first sheet that is a statement, and says so if another has lines.
func readWorkbook(content []byte, options Options) (best *Statement, err error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, errDamaged
	}
	w, size := &workbook{parts: map[string]*zip.File{}}, uint64(0)
	for _, part := range archive.File {
		if w.parts[strings.ToLower(part.Name)], size = part, size+min(part.UncompressedSize64, maxUnzipped+1); size > maxUnzipped {
			return nil, errUnzipped
		}
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, refusal("This is a zip archive or another kind of document. Unpack it, or save it as .xlsx or CSV.")
	}
	sheets, err := w.sheets()
	if err := cmp.Or(err, w.readTexts(), w.readStyles()); err != nil {
		return nil, err
	}
	var notes []text.Phrase
	var firstErr error
	for _, sheet := range sheets {
		rows, err := w.readSheet(sheet.part)
		if err != nil {
			return nil, err
		}
		s, err := readTable("XLSX", rows, options)
		if errors.Is(err, errNoStatement) {
			continue
		} else if firstErr = cmp.Or(firstErr, err); err != nil {
			notes = append(notes, text.Say("The sheet “{}” could not be read, and was left out.", sheet.name))
		} else if best == nil {
			best = s
		} else if len(s.Lines) > 0 {
			notes = append(notes,
				text.Say("The sheet “{}” has lines too, and was left out. Save it as a file of its own to import it.", sheet.name))
		}
		if best == nil {
			break
		}
	}
	if best == nil {
		return nil, cmp.Or(firstErr, errNoStatement)
	}
	best.Notes = append(best.Notes, notes...)
	return best, nil
}

// walk visits a part's elements, and the text in each. A part that is missing has none.
func (w *workbook) walk(
	name string, open func(xml.StartElement), inside func(element string, text []byte), end func(element string) error,
) error {
	part := w.parts[strings.ToLower(name)]
	if part == nil {
		return nil
	}
	reader, err := part.Open()
	if err != nil {
		return errDamaged
	}
	defer func() { _ = reader.Close() }()
	bounded := &tokenLimit{Reader: reader}
	decoder, current := xml.NewDecoder(bounded), ""
	for {
		bounded.since = 0
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			current = token.Name.Local
			open(token)
		case xml.CharData:
			inside(current, token)
		case xml.EndElement:
			current, err = "", end(token.Name.Local)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return cmp.Or[error](asRefusal(err), errDamaged)
		}
	}
}

func asRefusal(err error) error {
	if errs.AsError(err) != nil {
		return err
	}
	return nil
}

// tokenLimit keeps one element or text from taking all the memory.
type tokenLimit struct {
	io.Reader
	since int
}

func (l *tokenLimit) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	if l.since += n; l.since > 1<<20 {
		return n, errDamaged
	}
	return n, err
}

func attribute(e xml.StartElement, name string) string {
	if i := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.Attr[i].Value
	}
	return ""
}

// elements is walk for a small part, in which only the attributes matter.
func (w *workbook) elements(name string, visit func(xml.StartElement)) error {
	const most = 200_000
	seen := 0
	return w.walk(name, visit, func(string, []byte) {}, func(string) error {
		if seen++; seen > most {
			return errDamaged
		}
		return nil
	})
}

type sheet struct{ name, part string }

// sheets lists the first few that are not hidden.
func (w *workbook) sheets() (sheets []sheet, err error) {
	const most = 12
	targets := map[string]string{}
	err = w.elements("xl/_rels/workbook.xml.rels", func(e xml.StartElement) {
		target, isAbsolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !isAbsolute {
			target = path.Join("xl", target)
		}
		targets[attribute(e, "Id")] = target
	})
	err = cmp.Or(err, w.elements("xl/workbook.xml", func(e xml.StartElement) {
		part := targets[attribute(e, "id")]
		isNew := !slices.ContainsFunc(sheets, func(s sheet) bool { return s.part == part })
		if e.Name.Local == "sheet" && isNew && len(sheets) < most && cmp.Or(attribute(e, "state"), "visible") == "visible" {
			sheets = append(sheets, sheet{tidy(attribute(e, "name")), part})
		}
		w.since1904 = w.since1904 || slices.Contains([]string{"1", "true"}, attribute(e, "date1904"))
	}))
	return sheets, err
}

// kept is as much of a cell's text as can matter.
func kept(have, more []byte) []byte {
	return append(have, more[:min(len(more), max(4*maxTextLength-len(have), 0))]...)
}

func (w *workbook) readTexts() error {
	var current []byte
	size, isPhonetic := 0, false
	return w.walk("xl/sharedStrings.xml", func(e xml.StartElement) { isPhonetic = isPhonetic || e.Name.Local == "rPh" },
		func(element string, text []byte) {
			if element == "t" && !isPhonetic {
				current = kept(current, text)
			}
		}, func(element string) error {
			if element == "si" {
				w.texts, size, current, isPhonetic = append(w.texts, string(current)), size+len(current), current[:0], false
			}
			if len(w.texts) > maxCells || size > 3*MaxBytes {
				return errTooManyLines
			}
			return nil
		})
}

var notADatesPart = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.|(?i:red|general)`)

func (w *workbook) readStyles() error {
	dateFormats, inCells := map[string]bool{"14": true, "15": true, "16": true, "17": true, "22": true}, false
	return w.elements("xl/styles.xml", func(e xml.StartElement) {
		switch e.Name.Local {
		case "numFmt":
			dateFormats[attribute(e, "numFmtId")] = strings.ContainsAny(notADatesPart.ReplaceAllString(attribute(e, "formatCode"), ""), "dyDY")
		case "cellXfs", "cellStyleXfs":
			inCells = e.Name.Local == "cellXfs"
		case "xf":
			if inCells {
				w.isDate = append(w.isDate, dateFormats[attribute(e, "numFmtId")])
			}
		}
	})
}

func (w *workbook) readSheet(part string) ([]row, error) {
	var list rowList
	var cells []cell
	var value []byte
	var kind string
	rowNumber, column, style, size := 0, 0, 0, 0
	err := w.walk(part, func(e xml.StartElement) {
		switch e.Name.Local {
		case "row":
			rowNumber, column, cells = cmp.Or(number(attribute(e, "r")), rowNumber+1), 0, cells[:0]
		case "c":
			column = cmp.Or(columnOf(attribute(e, "r")), column+1)
			kind, style, value = attribute(e, "t"), number(attribute(e, "s")), value[:0]
		}
	}, func(element string, text []byte) {
		if element == "v" || element == "t" {
			value = kept(value, text)
		}
	}, func(element string) error {
		switch size += len(value); {
		case element == "row":
			return list.add(rowNumber, cells)
		case element != "c" || len(value) == 0:
			size -= len(value)
		case column > maxColumns || column < 1 || size > 3*MaxBytes:
			return errTooManyLines
		default:
			cells = append(cells, make([]cell, max(column-len(cells), 0))...)
			cells[column-1] = w.cell(kind, style, string(value))
		}
		return nil
	})
	return list.rows, err
}

// columnOf gives 2 for "B7".
func columnOf(reference string) (column int) {
	for _, letter := range strings.TrimRight(reference, "0123456789") {
		column = min(column*26+int(letter-'A')+1, maxColumns+1)
	}
	return column
}

func (w *workbook) cell(kind string, style int, value string) cell {
	switch isNumber := kind == "" || kind == "n"; {
	case kind == "s" && uint(number(value)) < uint(len(w.texts)):
		value = w.texts[number(value)]
	case isNumber && uint(style) < uint(len(w.isDate)) && w.isDate[style] && dateOfSerial(value, w.since1904) != 0:
		value = dateOfSerial(value, w.since1904).String()
	case isNumber:
		return cell{value, true}
	}
	return cell{text: strings.TrimSpace(value)}
}
