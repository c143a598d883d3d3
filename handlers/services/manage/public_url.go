package manage

import (
	"cmp"
	"context"
	"net/http"
	"strconv"
	"time"

	"tillhook/models/phrase"
	"tillhook/models/providers"
)

// These are in the answer of /readyz, to tell that an address leads to this install, and to this very server of it.
const (
	InstallHeader = "Tillhook-Install"
	ServerHeader  = "Tillhook-Server"
)

// askIfReady follows no redirect, which a provider may not do either.
func (m Service) askIfReady(ctx context.Context, address string) (status int, header http.Header, err error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address+"/readyz", nil)
	if err != nil {
		return 0, nil, err
	}
	response, err := cmp.Or(m.DB.Transport(), http.DefaultTransport).RoundTrip(request)
	if err != nil {
		return 0, nil, err
	}
	_ = response.Body.Close() // the headers say it all
	return response.StatusCode, response.Header, nil
}

// PublicURLFault calls the public URL, and says what is wrong with it and what to do. It is empty if the URL leads here.
func (m Service) PublicURLFault(ctx context.Context) phrase.Phrase {
	if m.PublicURL == "" {
		return phrase.Say("no server has been started on this database: run `tillhook serve`.")
	}
	status, header, err := m.askIfReady(ctx, m.PublicURL)
	if err != nil {
		return phrase.Say("{url} cannot be reached from here ({why}): check the address, and that the server and any tunnel are running, then DNS, the certificate and the firewall.",
			"url", m.PublicURL).With("why", providers.WhyUnanswered(err))
	}
	switch answerer := header.Get(InstallHeader); {
	case header.Get("Location") != "":
		return phrase.Say("{} redirects, and providers may not follow: use the address that it leads to.", m.PublicURL)
	case answerer == "":
		return phrase.Say("{url} answers {status}, but not as Tillhook: start the server, or point the proxy or tunnel at it.",
			"url", m.PublicURL, "status", strconv.Itoa(status))
	case answerer != m.DB.InstallID():
		return phrase.Say("{} leads to another Tillhook: check the address, the proxy or tunnel, and which data this one has opened.",
			m.PublicURL)
	case status != http.StatusOK:
		return phrase.Say("{} answers, but the server cannot write to its database: its log says why.", m.PublicURL)
	}
	return phrase.Phrase{}
}
