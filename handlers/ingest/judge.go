package ingest

import (
	"fmt"
	"time"

	"tillhook/models"
	"tillhook/models/providers"
)

// arrival is everything needed to judge a delivery, and to judge it again if the directory changes meanwhile.
type arrival struct {
	Webhook
	origin   models.Origin
	endpoint models.EndpointID
	at       time.Time
	original *models.Delivery // of a replay
}

// judged is an arrival with its verdict under one directory.
type judged struct {
	arrival arrival
	dir     *models.Directory
	entry   models.Entry
}

func judge(dir *models.Directory, a arrival) judged { return hear(dir, a).conclude() }

// hearing is a verdict in the making.
type hearing struct {
	arrival
	dir        *models.Directory
	connection *models.Connection
	provider   providers.Provider
	delivery   models.Delivery
}

// hear decides whether the arrival is proven, and whether it is let in.
func hear(dir *models.Directory, a arrival) *hearing {
	endpoint := dir.AnyEndpoint(a.endpoint)
	h := &hearing{arrival: a, dir: dir, connection: endpoint.Connection, provider: endpoint.Connection.Provider}
	h.delivery = models.Delivery{
		ConnectionID: h.connection.ID, EndpointID: a.endpoint, Origin: a.origin,
		ReceivedAt: models.At(a.at), Address: a.Address, BodySize: a.Size, SignedTo: len(a.Body),
	}
	if a.original != nil {
		h.delivery.ReplayOf = a.original.FirstID()
	}
	if a.original != nil && a.original.Outcome != models.Rejected {
		h.rehear(endpoint)
		return h
	}
	h.verify(endpoint)
	h.admit(endpoint)
	return h
}

// admit applies the refusals that have nothing to do with the signature, whose status stays as found.
func (h *hearing) admit(endpoint *models.Endpoint) {
	switch {
	case h.Size > MaxBodyBytes:
		if h.delivery.Signature.Trusted() || h.delivery.Signature == models.SignatureStale {
			h.delivery.Signature = models.SignatureInvalid // it matched the empty body that stands in for the real one
		}
		h.delivery.SecretID = 0
		h.reject(providers.TooLarge, "")
	case !endpoint.Receiving():
		h.reject(providers.Disabled, "")
	case !endpoint.Allows(h.Address):
		h.reject(providers.AddressRefused, fmt.Sprintf("It came from %s.", h.Address))
	}
}

func (h *hearing) reject(cause providers.Cause, detail string) {
	h.delivery.Outcome, h.delivery.Cause, h.delivery.Detail = models.Rejected, cause, detail
}

// conclude explains a rejection and reads the body. Only a proven body that reads well is to be applied.
func (h *hearing) conclude() judged {
	d := &h.delivery
	if d.Cause == providers.Mismatch {
		h.diagnose()
	}
	signed := providers.Message{Header: h.Header, Body: h.Body[d.SignedFrom:d.SignedTo]}
	reading := h.provider.Read(signed, h.connection.Account())
	if h.connection.Mode == models.Live && providers.IsSample(reading.Fact.Ref) {
		reading = reading.Because(providers.Ignore, "It is a test event, and this connection is live.")
	}
	d.Describe(reading)
	if d.Outcome == "" {
		d.Outcome, d.Detail = outcomes[reading.Use], reading.Reason
	}
	return judged{h.arrival, h.dir, models.Entry{Delivery: *d, Message: h.Message, Reading: reading}}
}

var outcomes = map[providers.Use]models.Outcome{
	providers.Apply:      models.Applied,
	providers.Ignore:     models.Ignored,
	providers.Hold:       models.Held,
	providers.Unreadable: models.Unreadable,
}
