package connections

import (
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"tillhook/models/phrase"
	"tillhook/models/text"
)

// No name under these can be found from the internet.
var privateDomains = []string{"local", "localhost", "localdomain", "lan", "home", "home.arpa", "internal", "corp"}

// Carriers and private networks between computers, such as Tailscale's, use this range.
var sharedAddresses = netip.MustParsePrefix("100.64.0.0/10")

// IsPublic reports whether a phone on the internet could open the URL.
func IsPublic(publicURL string) bool {
	address, err := url.Parse(publicURL)
	if err != nil {
		return false
	}
	host := strings.TrimSuffix(strings.ToLower(address.Hostname()), ".")
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.IsGlobalUnicast() && !ip.IsPrivate() && !sharedAddresses.Contains(ip.Unmap())
	}
	isUnder := func(domain string) bool { return strings.HasSuffix(host, "."+domain) }
	return strings.Contains(host, ".") && !slices.ContainsFunc(privateDomains, isUnder)
}

// IsPublicHTTPS reports whether a provider on the internet could, and should, call the URL.
func IsPublicHTTPS(publicURL string) bool {
	return strings.HasPrefix(publicURL, "https://") && IsPublic(publicURL)
}

// IsLoopback reports that the URL leads each device to itself.
func IsLoopback(publicURL string) bool {
	address, err := url.Parse(publicURL)
	if err != nil {
		return false
	}
	ip, _ := netip.ParseAddr(address.Hostname()) // a name gives the zero value
	return ip.IsLoopback() || strings.EqualFold(address.Hostname(), "localhost")
}

// ReadPublicHTTPS reads an address as it is typed or pasted. It may be empty.
func ReadPublicHTTPS(typed string) (string, error) {
	given := strings.ToLower(text.Address(typed))
	if given == "" {
		return "", nil
	} else if !strings.Contains(given, "://") {
		given = "https://" + given
	}
	address, err := url.Parse(given)
	if err != nil || address.User != nil || !IsPublicHTTPS(given) {
		return "", phrase.Say("Enter a public https address, such as https://pay.example.com.")
	}
	return "https://" + strings.TrimSuffix(address.Host, ":443"), nil // without the page that it was copied from
}
