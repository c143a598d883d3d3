package ledger

import (
	"cmp"
	"encoding/json"
	"strconv"
	"unicode/utf8"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/text"
)

// Metadata is what the shop's own software has said of a charge or a link: a JSON object of strings, or empty.
// It is kept as text so that rows can be compared.
type Metadata string

const mostMetadataKeys, longestMetadataKey, longestMetadataValue = 20, 40, 500

// ReadMetadata checks it against its limits, and changes nothing in it.
func ReadMetadata(pairs map[string]string) (Metadata, error) {
	fits := len(pairs) <= mostMetadataKeys
	for key, value := range pairs {
		fits = fits && key != "" && utf8.RuneCountInString(key) <= longestMetadataKey && utf8.RuneCountInString(value) <= longestMetadataValue
	}
	switch {
	case !fits:
		return "", errs.InField("metadata", phrase.Verbatim("Metadata has at most "+strconv.Itoa(mostMetadataKeys)+" keys of 1 to "+
			strconv.Itoa(longestMetadataKey)+" characters, and a value has at most "+strconv.Itoa(longestMetadataValue)+"."))
	case len(pairs) == 0:
		return "", nil
	}
	return Metadata(text.JSON(pairs)), nil
}

// Pairs is nil where there are none.
func (m Metadata) Pairs() (pairs map[string]string) {
	_ = json.Unmarshal([]byte(m), &pairs) // it fails only for the empty one
	return pairs
}

// JSON is an object, even where it is empty.
func (m Metadata) JSON() json.RawMessage { return json.RawMessage(cmp.Or(m, "{}")) }
