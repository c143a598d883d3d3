package ingest

import (
	"bytes"
	"encoding/json"

	"tillhook/models"
	"tillhook/models/providers"
)

// diagnose looks for a better cause than "mismatch". It never makes a delivery valid.
func (h *hearing) diagnose() {
	endpoint := h.dir.AnyEndpoint(h.endpoint)
	retired := func(secret *models.Secret) bool { return !secret.AcceptedAt(h.delivery.ReceivedAt) }
	if secret, check := h.match(h.Message, endpoint.Secrets, retired); check.Passed {
		h.delivery.SecretID = secret.ID
		if secret.Leaked() && h.origin == models.OriginReplay {
			h.holdAsLeaked()
		} else {
			h.reject(providers.RetiredSecret, "")
		}
		return
	}
	// Those in use first, so that the endpoint named is the one most likely meant.
	for _, inUse := range []bool{true, false} {
		elsewhere := func(secret *models.Secret) bool {
			return secret.EndpointID != h.endpoint && secret.Endpoint.Connection.Provider == h.provider &&
				inUse == (secret.Current() && !secret.Endpoint.Deleted())
		}
		if secret, check := h.match(h.Message, h.dir.Secrets(), elsewhere); check.Passed {
			h.delivery.SecretID = secret.ID
			h.reject(providers.OtherEndpoint, "That endpoint is “"+secret.Endpoint.Name+"”, of “"+secret.Endpoint.Connection.Name+"”.")
			return
		}
	}
	var compact bytes.Buffer
	switch {
	case h.passesWith(endpoint, bytes.TrimSpace(h.Body)):
		h.reject(providers.BodyChanged, "It verifies once the white space around the body is removed.")
	case json.Compact(&compact, h.Body) == nil && h.passesWith(endpoint, compact.Bytes()):
		h.reject(providers.BodyChanged, "It verifies once the JSON is compacted.")
	}
}

// passesWith reports whether another body would have verified.
func (h *hearing) passesWith(endpoint *models.Endpoint, body []byte) bool {
	if bytes.Equal(body, h.Body) {
		return false
	}
	m := providers.Message{Header: h.Header, Body: body}
	if len(endpoint.Secrets) == 0 {
		return h.provider.VerifyWithoutSecret(m).Passed
	}
	_, check := h.matchAccepted(endpoint, m)
	return check.Passed
}
