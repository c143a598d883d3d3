package manage

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"tillhook/models/providers"
)

// InstallHeader is in the answer of /readyz, to tell that the public URL leads to this install and no other.
const InstallHeader = "Tillhook-Install"

// PublicURLFault calls the public URL, and says what is wrong with it and what to do. It is empty if the URL leads here.
func (m Service) PublicURLFault(ctx context.Context) string {
	if m.publicURL == "" {
		return "no server has been started on this database: run `tillhook serve`."
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, m.publicURL+"/readyz", nil)
	var response *http.Response
	if err == nil { // with no redirects, which a provider may not follow either
		response, err = http.DefaultTransport.RoundTrip(request)
	}
	if err != nil {
		return fmt.Sprintf("%s cannot be reached from here (%s): start the server, or check --public-url, DNS, the certificate and the firewall.",
			m.publicURL, providers.WhyNoAnswer(err))
	}
	_ = response.Body.Close() // the headers say it all
	switch answerer := response.Header.Get(InstallHeader); {
	case response.Header.Get("Location") != "":
		return m.publicURL + " redirects, and providers may not follow: give --public-url the address that it leads to."
	case answerer == "":
		return fmt.Sprintf("%s answers %d, but not as Tillhook: start the server, or point the proxy at it.", m.publicURL, response.StatusCode)
	case answerer != m.db.InstallID():
		return m.publicURL + " leads to another Tillhook: check --public-url and the proxy, and that these storage flags are the server's."
	case response.StatusCode != http.StatusOK:
		return m.publicURL + " answers, but the server cannot write to its database: its log says why."
	}
	return ""
}
