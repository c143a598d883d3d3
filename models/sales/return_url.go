package sales

import (
	"net/url"
	"strconv"
	"strings"
	"unicode"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/text"
)

const longestReturnURL = 2000

// readReturnURL checks where a web shop wants its customer sent back to. It may be empty.
func readReturnURL(given string) (string, error) {
	address := text.Trim(given)
	if address == "" {
		return "", nil
	}
	refuse := func(why string) (string, error) {
		return "", errs.InField("return_url", phrase.Verbatim("The return_url "+why))
	}
	// Browsers read a backslash as a slash, and so would go to another host than the one that is read here.
	isOdd := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) || r == '\\' }
	switch parsed, err := url.Parse(address); {
	case len(address) > longestReturnURL:
		return refuse("has at most " + strconv.Itoa(longestReturnURL) + " bytes.")
	case strings.ContainsFunc(address, isOdd):
		return refuse("has a space, a backslash or an unseen character in it. Percent-encode that.")
	case err != nil || (parsed.Scheme != "http" && parsed.Scheme != "https") || parsed.Hostname() == "":
		return refuse("must be a whole address that begins with https:// or http://.")
	case parsed.User != nil:
		return refuse("cannot have a name or a password in it, since the customer sees it.")
	}
	return address, nil
}
