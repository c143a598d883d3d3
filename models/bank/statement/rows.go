package statement

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/text"
)

// entry is a line, or a row that only states the balance.
type entry struct {
	Line
	row     int
	written writtenDate
	// isSigned says that the row itself tells which way its amount went.
	isSigned, isBalance, hasBalance bool
	balance                         int64
}

// rowReader goes through a table's body.
type rowReader struct {
	*table
	mark byte
	// negativeDebits says that the column of debits has minus signs as a rule. Where it has not, one marks a debit that was put back.
	negativeDebits bool
	lastDated      int // its place in the body

	entries []entry
	lines   int
	day     writtenDate
	// continues says that the last row was a line, planned that the rows are still to happen, and leavesDatesOut that one has had none.
	continues, planned, leavesDatesOut bool
}

func (t *table) readRows() ([]entry, error) {
	r := &rowReader{table: t}
	if err := r.survey(); err != nil {
		return nil, err
	}
	first := t.columns
	defer func() { t.columns = first }()
	for i, row := range t.body {
		if err := r.read(i, row); err != nil {
			return nil, err
		}
	}
	return r.entries, nil
}

// survey learns the file's habits. It also refuses a file that is too long, before the slow part.
func (r *rowReader) survey() error {
	votes, debits, withMoney := map[byte]int{}, map[int64]int{}, 0
	for i, row := range r.body {
		hasMoney := false
		for _, role := range []Role{AmountColumn, DebitColumn, CreditColumn, BalanceColumn} {
			if f, ok := readFigure(row.at(r.columns.one(role))); ok {
				votes[f.decimalMark()]++
				if hasMoney = hasMoney || role != BalanceColumn; role == DebitColumn && strings.Trim(f.number, "0.,") != "" {
					debits[f.sign]++
				}
			}
		}
		if hasMoney && row.at(r.columns.one(DateColumn)).text != "" {
			r.lastDated, withMoney = i, withMoney+1
		}
	}
	if withMoney > MaxLines+MaxLines/10 { // some may be balances
		return errTooManyLines
	}
	for r.lastDated > 0 && !r.hasALine(r.body[r.lastDated]) {
		r.lastDated--
	}
	if r.negativeDebits = debits[-1] > debits[0]; votes['.'] > 0 && votes[','] == 0 {
		r.mark = '.'
	} else if votes[','] > 0 && votes['.'] == 0 {
		r.mark = ','
	}
	return nil
}

func (r *rowReader) joined(row row, role Role) string {
	var parts []string
	for _, i := range r.columns[role] {
		if c := row.at(i); c.text != "" && !slices.Contains(parts, c.text) {
			parts = append(parts, c.text)
		}
	}
	return tidy(strings.Join(parts, " "))
}

// tidy also lets go of the file, of which its argument may be a part.
func tidy(s string) string {
	return strings.Clone(text.Cut(strings.Join(strings.Fields(text.Line(s[:min(len(s), 8*maxTextLength)])), " "), maxTextLength))
}

// fault's wording has the row's number first, and then the values.
func (r *rowReader) fault(row row, what text.Wording, values ...string) error {
	for i := range values {
		values[i] = text.Cut(text.Line(values[i]), 40)
	}
	return errs.Faulty("file", text.Sentences(what.Say(append([]string{strconv.Itoa(row.number)}, values...)...),
		text.Say("Nothing was imported: correct the row, or download the statement again.")))
}

func (r *rowReader) read(place int, row row) error {
	dateCell, said := row.at(r.columns.one(DateColumn)), r.joined(row, TextColumn)
	if day := dateOfSerial(dateCell.text, false); day != 0 { // a spreadsheet's date that has lost its format
		dateCell.text = day.String()
	}
	written, isDated := readDate(dateCell.text)
	e := entry{Line: Line{Text: said, Reference: r.joined(row, ReferenceColumn)}, row: row.number, written: written}
	hasMoney := slices.ContainsFunc([]Role{AmountColumn, DebitColumn, CreditColumn}, func(role Role) bool {
		return !isBlank(row.at(r.columns.one(role)))
	})
	continues := r.continues
	r.continues = false
	isASummary, isBalance := isSummary(said)
	if !isDated {
		if columns, isHeader := readHeader(row, r.options.Currency); isHeader {
			if row.String() != r.header.String() {
				r.columns, r.width = columns, max(r.width, len(row.cells))
			}
			r.skip(row.number, "A header|row", row.String())
			return nil
		}
		e.written = writtenDate{}
		if !isASummary {
			isASummary, isBalance = isSummary(row.String())
		}
	}
	switch {
	case isASummary:
		r.skip(row.number, "A balance or a total", row.String())
		r.noteBalance(row, e, isBalance)
		return nil
	case !isDated && !hasMoney && len(row.cells) <= 3 && len(row.String()) < 40 && plannedWords.hasAny(text.Words(row.String())):
		r.planned = true
		fallthrough
	case r.planned, notMadeWords.hasAny(text.Words(row.at(r.columns.one(statusColumn)).text)):
		r.skip(row.number, "Not made, or not yet", row.String())
		return nil
	case !hasMoney && dateCell.text == "" && continues && said+e.Reference != "":
		last := &r.entries[len(r.entries)-1]
		last.Text, last.Reference, r.continues = tidy(last.Text+" "+said), tidy(last.Reference+" "+e.Reference), true
		return nil
	case !hasMoney && isDated && len(row.cells) > r.width+1:
		return r.fault(row, "Row {} has more cells than the header.")
	case !hasMoney:
		if isDated {
			r.day = written
		}
		r.skip(row.number, "No amount|row", row.String())
		return nil
	case isDated:
		r.day = written
	case dateCell.text == "" && r.day != (writtenDate{}) && (place < r.lastDated || r.leavesDatesOut || r.followsOn(row)):
		e.written, r.leavesDatesOut = r.day, true
	case strings.ContainsAny(dateCell.text, "0123456789") && len(dateCell.text) < 25 && r.moneyIn(row),
		place < r.lastDated && r.lines > 0 && r.moneyIn(row):
		return r.fault(row, "Row {row} has an amount, and “{cell}” where its date should be.", dateCell.text)
	default:
		if r.skip(row.number, "No date|row", row.String()); r.moneyIn(row) {
			r.Notes = append(r.Notes[:min(len(r.Notes), 3)],
				text.Say("Row {} has an amount and no date, so it was left out.", strconv.Itoa(row.number)))
		}
		return nil
	}
	return r.addLine(row, e)
}

func (r *rowReader) moneyIn(row row) bool {
	return slices.ContainsFunc([]Role{AmountColumn, DebitColumn, CreditColumn}, func(role Role) bool {
		return isAmount(row.at(r.columns.one(role)))
	})
}

// followsOn reports that the row's balance is the last one, moved by its amount.
func (r *rowReader) followsOn(row row) bool {
	var e entry
	if len(r.entries) == 0 || r.readMoney(row, &e) != nil || !e.hasBalance {
		return false
	}
	step := e.balance - r.entries[len(r.entries)-1].balance
	return step == e.Amount || step == -e.Amount
}

// noteBalance keeps a stated balance for the check. Some banks put it in the column of amounts.
func (r *rowReader) noteBalance(row row, e entry, isBalance bool) {
	if err := r.readMoney(row, &e); err == nil && isBalance && (e.hasBalance || e.Amount != 0) && !r.planned {
		if !e.hasBalance {
			e.balance = e.Amount
		}
		e.Amount, e.isBalance, e.hasBalance = 0, true, true
		r.entries = append(r.entries, e)
	}
}

func (r *rowReader) addLine(row row, e entry) error {
	if spare := row.cells[min(r.width, len(row.cells)):]; len(r.header.cells) > 0 && slices.ContainsFunc(spare, isAmount) {
		return r.fault(row, "Row {} has more cells than the header, so a separator inside it may have moved its amount.")
	}
	if err := r.readMoney(row, &e); err != nil {
		return err
	}
	if e.Amount == 0 {
		r.skip(row.number, "An amount of zero", row.String())
		return nil
	}
	if r.lines++; r.lines > MaxLines {
		return errTooManyLines
	}
	r.entries, r.continues = append(r.entries, e), true
	return nil
}

// amountAt is zero for a blank cell.
func (r *rowReader) amountAt(row row, role Role) (size, sign int64, err error) {
	c := row.at(r.columns.one(role))
	if isBlank(c) {
		return 0, 0, nil
	}
	f, ok := readFigure(c)
	if ok {
		size, ok = f.minor(r.mark)
	}
	switch {
	case !ok:
		return 0, 0, r.fault(row, "Row {row} has “{cell}” where an amount with at most two decimals should be.", c.text)
	case !f.fits(r.options.Currency):
		return 0, 0, otherCurrency(strings.Replace(f.currency, "rupees", "PKR", 1), r.options.Currency)
	}
	return size, f.sign, nil
}

func (r *rowReader) readMoney(row row, e *entry) error {
	if named := strings.ToUpper(row.at(r.columns.one(currencyColumn)).text); named != r.options.Currency && money.IsCode(named) {
		return otherCurrency(named, r.options.Currency)
	}
	balance, sign, err := r.amountAt(row, BalanceColumn)
	e.balance, e.hasBalance = balance*cmp.Or(sign, 1), err == nil && !isBlank(row.at(r.columns.one(BalanceColumn)))
	if len(r.columns[AmountColumn]) == 0 {
		debit, debitSign, debitErr := r.amountAt(row, DebitColumn)
		credit, creditSign, creditErr := r.amountAt(row, CreditColumn)
		if isMinus := strings.Contains(row.at(r.columns.one(DebitColumn)).text, "-"); debitSign < 0 && isMinus && !r.negativeDebits {
			debit = -debit
		}
		e.Amount, e.isSigned = credit*cmp.Or(creditSign, 1)-debit, true
		return cmp.Or(debitErr, creditErr)
	}
	size, sign, err := r.amountAt(row, AmountColumn)
	marked := signIn(row.at(r.columns.one(SignColumn)))
	if marked == -sign && sign != 0 && size != 0 {
		return r.fault(row, "Row {row} has the amount “{amount}”, but is marked “{mark}”.",
			row.at(r.columns.one(AmountColumn)).text, row.at(r.columns.one(SignColumn)).text)
	}
	e.Amount, e.isSigned = size*cmp.Or(sign, marked, 1), cmp.Or(sign, marked) != 0
	return err
}
