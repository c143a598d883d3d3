package text

import "encoding/json"

// Stored is a Phrase in a column. The English has a column of its own beside it, for the API, for search and for older rows.
type Stored string

// maxStored is in bytes. A longer phrase is kept only in English.
const maxStored = 16 << 10

// Stored is empty for a phrase with nothing to translate.
func (p Phrase) Stored() Stored {
	if p.IsZero() || (p.IsValueOnly() && len(p.Forms) == 0) {
		return ""
	}
	encoded, err := json.Marshal(p)
	if err != nil || len(encoded) > maxStored {
		return ""
	}
	return Stored(encoded)
}

// Or is the phrase, or else the English that was stored without one.
func (s Stored) Or(english string) Phrase {
	var p Phrase
	if s == "" || english == "" || json.Unmarshal([]byte(s), &p) != nil {
		return Verbatim(english)
	}
	return p
}

// Cleaned applies a change, such as Mend or hiding a secret, to every value that came from elsewhere.
func (p Phrase) Cleaned(clean func(string) string) Phrase {
	values, forms := make([]string, len(p.Values)), make(map[int]Form, len(p.Forms))
	for i, value := range p.Values {
		values[i] = clean(value)
	}
	for i, form := range p.Forms {
		parts := make([]Phrase, len(form.Parts))
		for j, part := range form.Parts {
			parts[j] = part.Cleaned(clean)
		}
		form.Parts = parts
		forms[i] = form
	}
	p.Values, p.Forms = values, forms
	return p
}
