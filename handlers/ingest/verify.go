package ingest

import (
	"fmt"
	"time"

	"tillhook/models"
	"tillhook/models/providers"
)

// ClockTolerance is how far a signed time may be from ours, either way.
const ClockTolerance = 5 * time.Minute

// verify sets the signature's status by the secrets that the endpoint accepts now.
func (h *hearing) verify(endpoint *models.Endpoint) {
	if sender := h.otherSender(); sender != "" {
		h.fail(providers.Fail(providers.OtherProvider, "It has the headers of "+sender+"."))
		return
	}
	if len(endpoint.Secrets) == 0 {
		if check := h.provider.VerifyWithoutSecret(h.Message); check.Passed {
			h.hold("This endpoint has no signing secret, so nothing proves who sent it.")
		} else {
			h.fail(check)
		}
		return
	}
	secret, check := h.matchAccepted(endpoint, h.Message)
	if !check.Passed {
		h.fail(check)
		return
	}
	h.accept(secret, check)
	if h.origin == models.OriginWebhook && !check.SignedAt.IsZero() && h.at.Sub(check.SignedAt).Abs() > ClockTolerance {
		h.delivery.Signature = models.SignatureStale
		h.reject(providers.ClockSkew, describeSkew(h.at.Sub(check.SignedAt)))
	}
}

// rehear judges a replay of a delivery that was let in the first time.
func (h *hearing) rehear(endpoint *models.Endpoint) {
	d, original := &h.delivery, h.original
	d.SecretID, d.SignedFrom, d.SignedTo = original.SecretID, original.SignedFrom, original.SignedTo
	if secret := h.dir.Secret(original.SecretID); secret != nil && secret.Leaked() {
		h.holdAsLeaked()
	} else if original.Signature.Trusted() {
		d.Signature = original.Signature
	} else if secret, check := h.matchAccepted(endpoint, h.Message); check.Passed {
		h.accept(secret, check)
	} else if len(endpoint.Secrets) > 0 {
		h.hold("It came before this endpoint had a signing secret, and today's secret does not prove it.")
	} else {
		h.hold("This endpoint has no signing secret, so nothing proves who sent it.")
	}
}

// otherSender names the provider whose headers the message has in place of this one's, if any.
func (h *hearing) otherSender() string {
	if h.provider.Info().Sent(h.Header) {
		return ""
	}
	for _, other := range models.Providers {
		if other.Info().Sent(h.Header) {
			return other.Info().Title
		}
	}
	return ""
}

func (h *hearing) matchAccepted(endpoint *models.Endpoint, m providers.Message) (*models.Secret, providers.Check) {
	return h.match(m, endpoint.Secrets, func(secret *models.Secret) bool { return secret.AcceptedAt(h.delivery.ReceivedAt) })
}

// match tries each eligible secret, and stops at a pass or at a fault that no other secret would cure.
func (h *hearing) match(m providers.Message, secrets []*models.Secret, eligible func(*models.Secret) bool) (*models.Secret, providers.Check) {
	tried := map[string]bool{}
	for _, secret := range secrets {
		if !eligible(secret) || tried[secret.Value()] {
			continue
		}
		tried[secret.Value()] = true
		if check := h.provider.Verify(m, secret.Value()); check.Cause != providers.Mismatch {
			return secret, check
		}
	}
	return nil, providers.Fail(providers.Mismatch, "")
}

func (h *hearing) accept(secret *models.Secret, check providers.Check) {
	d := &h.delivery
	d.Signature, d.SecretID, d.SignedFrom, d.SignedTo = models.SignatureValid, secret.ID, check.From, check.To
}

func (h *hearing) hold(reason string) {
	d := &h.delivery
	d.Signature, d.Outcome, d.Cause, d.Detail = models.SignatureUnproven, models.Held, "", reason
}

func (h *hearing) holdAsLeaked() {
	h.hold("It was signed with a secret that has leaked, so the signature no longer proves who sent it. If it was applied before, that still counts until an admin voids it.")
}

func (h *hearing) fail(check providers.Check) {
	h.delivery.Signature = models.SignatureInvalid
	if check.Cause.Unsigned() || check.Cause == providers.OtherProvider {
		h.delivery.Signature = models.SignatureMissing
	}
	h.reject(check.Cause, check.Detail)
}

func describeSkew(behind time.Duration) string {
	direction, skew := "behind", behind.Abs()
	if behind < 0 {
		direction = "ahead of"
	}
	const day = 24 * time.Hour
	var amount string
	switch seconds := int(skew.Round(time.Second).Seconds()); {
	case skew > 100*365*day:
		amount = "over a century"
	case skew >= 2*day:
		amount = fmt.Sprintf("%d days", skew.Round(day)/day)
	case skew >= 2*time.Hour:
		amount = fmt.Sprintf("%d hours", skew.Round(time.Hour)/time.Hour)
	case seconds%60 == 0:
		amount = fmt.Sprintf("%d minutes", seconds/60)
	default:
		amount = fmt.Sprintf("%d minutes %d s", seconds/60, seconds%60)
	}
	return fmt.Sprintf("Its timestamp is %s %s this server's clock.", amount, direction)
}
