package connections

import (
	"fmt"
	"net/netip"
	"strings"
	"unicode"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/text"
)

// AddressSelf stands in a delivery for the address of Tillhook itself, which no allow-list refuses.
const AddressSelf = "tillhook"

// ParseAddresses reads IP addresses and CIDR ranges, separated by white space, commas or semicolons.
func ParseAddresses(list string) ([]netip.Prefix, error) {
	ranges, unread := readAddresses(list)
	if unread != "" {
		return nil, fmt.Errorf("“%s” is not an IP address or a range such as 203.0.113.0/24", quotable(unread))
	}
	return ranges, nil
}

// cleanAllowList is ParseAddresses for a form or the API. It gives one range a line.
func cleanAllowList(typed []string) (string, error) {
	ranges, unread := readAddresses(strings.Join(typed, "\n"))
	if unread != "" {
		return "", errs.InField("allowed_addresses", phrase.Say("“{}” is not an IP address or a range such as 203.0.113.0/24.", quotable(unread)))
	}
	return formatAddresses(ranges), nil
}

func quotable(entry string) string { return text.Cut(text.Line(entry), 60) }

// readAddresses stops at the first entry that it cannot read.
func readAddresses(list string) (ranges []netip.Prefix, unread string) {
	for entry := range strings.FieldsFuncSeq(list, func(r rune) bool {
		return strings.ContainsRune(`,;"'“”‘’[]،`, r) || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)
	}) {
		prefix, err := netip.ParsePrefix(entry)
		if address, addressErr := netip.ParseAddr(entry); addressErr == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return nil, entry
		}
		// Senders' addresses are compared in their IPv4 form.
		if mapped := prefix.Addr(); mapped.Is4In6() && prefix.Bits() >= 96 {
			prefix = netip.PrefixFrom(mapped.Unmap(), prefix.Bits()-96)
		}
		ranges = append(ranges, prefix.Masked())
	}
	return ranges, ""
}

func formatAddresses(ranges []netip.Prefix) string {
	lines := make([]string, len(ranges))
	for i, prefix := range ranges {
		if lines[i] = prefix.String(); prefix.IsSingleIP() {
			lines[i] = prefix.Addr().String()
		}
	}
	return strings.Join(lines, "\n")
}
