package bank

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"tillhook/models/bank/statement"
	"tillhook/models/errs"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// CountsParameter names the answer about a label.
func CountsParameter(label string) string {
	return string(statement.AboutLabels) + "[" + statement.LabelKey(label) + "]"
}

// ReadAnswers takes each topic by its name, each role's column such as amount_column, and each label such as counts[Reverted].
func ReadAnswers(values url.Values) (given statement.Answers, err error) {
	choice := func(name string, choices ...string) string {
		if values.Get(name) == "" {
			return ""
		}
		chosen, fault := errs.OneOf(text.Mend(name), values.Get(name), choices)
		err = cmp.Or(err, fault)
		return chosen
	}
	given = statement.Answers{
		DateOrder: choice(string(statement.AboutDates), "dmy", "mdy", "ymd"), Unsigned: choice(string(statement.AboutSigns), "in", "out"),
		Fees: choice(string(statement.AboutFees), "apart", "included"), DecimalMark: choice(string(statement.AboutMarks), "point", "comma"),
		Encoding: choice(string(statement.AboutEncoding), statement.Encodings...),
		Columns:  map[statement.Role]string{}, Counts: map[string]bool{},
	}
	for _, role := range statement.Roles {
		if column := text.Mend(values.Get(string(role) + "_column")); column != "" {
			given.Columns[role] = column
		}
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if label, isLabel := strings.CutPrefix(name, string(statement.AboutLabels)+"["); isLabel && values.Get(name) != "" {
			given.Counts[statement.LabelKey(text.Mend(strings.TrimSuffix(label, "]")))] = choice(name, "yes", "no") == "yes"
		}
	}
	return given, err
}

// remember keeps the answers for the account's later files of that layout, and those about labels for all its files.
func remember(tx *storage.Tx, a *Account, file *statement.Statement, given statement.Answers) error {
	kept, labels := a.Answers[file.Layout], map[string]bool{}
	kept.DateOrder, kept.Unsigned = cmp.Or(given.DateOrder, kept.DateOrder), cmp.Or(given.Unsigned, kept.Unsigned)
	kept.Fees, kept.DecimalMark = cmp.Or(given.Fees, kept.Fees), cmp.Or(given.DecimalMark, kept.DecimalMark)
	if file.WritesMinus {
		kept.Unsigned = cmp.Or(kept.Unsigned, "in")
	}
	if len(given.Columns) > 0 {
		kept.Columns = given.Columns
	}
	maps.Copy(labels, a.Answers[statement.WholeAccount].Counts)
	for _, label := range file.Labels {
		if counts, isGiven := given.Counts[statement.LabelKey(label.Name)]; isGiven {
			labels[statement.LabelKey(label.Name)] = counts
		}
	}
	a.Answers[file.Layout], a.Answers[statement.WholeAccount] = kept, statement.Answers{Counts: labels}
	return tx.DB.Select("answers").Updates(a).Error
}
