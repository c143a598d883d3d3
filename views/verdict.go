package views

import (
	"cmp"
	"context"
	"strings"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// verdict is what a delivery's page leads with: what happened, and what to do about it.
type verdict struct{ headline, advice string }

// causeText explains a cause. In each, {provider} stands for the provider's name.
type causeText struct {
	short string // in the log's rows
	verdict
}

var causeTexts = map[providers.Cause]causeText{
	providers.HeaderMissing: {"Header missing", verdict{
		"Rejected: it came without a signature.",
		"If {provider} sent it, a proxy in front of Tillhook may be dropping headers: let them through. A replay cannot bring a header back, so reconcile, or check the payment with {provider}.",
	}},
	providers.OtherProvider: {"Other provider", verdict{
		"Rejected: another provider's webhook was sent to this {provider} endpoint.",
		"Give that provider the URL of one of its own endpoints.",
	}},
	providers.Downgrade: {"Weak signature", verdict{
		"Rejected: it has only the signature that anyone can compute.",
		"This endpoint has a secret, so it needs the stronger one. Check that no proxy drops the header.",
	}},
	providers.ClockSkew: {"Clock is off", verdict{
		"Rejected: the signature is right, but its time is more than 5 minutes from ours.",
		"Check this server's clock, and that no proxy is holding requests back. Then replay it: a replay skips the clock check.",
	}},
	providers.Malformed: {"Malformed header", verdict{
		"Rejected: its signature cannot be parsed.",
		"Look at the headers below. If {provider} sent it, something on the way has rewritten them.",
	}},
	providers.OtherScheme: {"Other product", verdict{
		"Rejected: it is signed for another of the provider's products.",
		"This endpoint takes only {provider} webhooks. Remove its URL from the other product's settings.",
	}},
	providers.RetiredSecret: {"Old secret", verdict{
		"Rejected: it was signed with a secret that this endpoint no longer accepts.",
		"Make sure that {provider} has the new secret. If the old one did not leak and is still the one in use, an admin can save it again; then replay this.",
	}},
	providers.OtherEndpoint: {"Other endpoint", verdict{
		"Rejected: it was signed with another endpoint's secret.",
		"Either {provider} has the wrong URL, or this endpoint has the wrong secret. If it is the secret, an admin should correct it; then replay this.",
	}},
	providers.BodyChanged: {"Body changed", verdict{
		"Rejected: something changed the body after it was signed.",
		"A proxy, tunnel or firewall is rewriting requests. Make it pass the body on untouched. A replay sends the same changed bytes, so reconcile, or check the payment with {provider}.",
	}},
	providers.Mismatch: {"Wrong secret?", verdict{
		"Rejected: the signature does not match.",
		"The endpoint's secret is probably not the one that {provider} signs with. An admin should paste it again; then replay this. If other deliveries verify, this may be a forgery.",
	}},
	providers.Disabled: {"Endpoint off", verdict{
		"Rejected: the endpoint or its connection was disabled or deleted.",
		"If it should count, an admin can enable them again; then replay this.",
	}},
	providers.AddressRefused: {"Address refused", verdict{
		"Rejected: the sender's address is not on the endpoint's allow-list.",
		"If that address is {provider}'s, an admin can add it; then replay this. If it is your own proxy's, start Tillhook with --trusted-proxies.",
	}},
	providers.TooLarge: {"Too large", verdict{
		"Rejected: the body is over 1 MiB, so it was neither checked nor kept.",
		"A real webhook is a few kilobytes. If {provider} did send this, check the payment with them.",
	}},
}

var outcomeTexts = map[ledger.Outcome]verdict{
	ledger.Applied: {"Genuine, and applied.", "There is nothing to do."},
	ledger.Duplicate: {
		"Genuine, but this event had already been applied.", "Providers retry and replays repeat; an event counts once. There is nothing to do.",
	},
	ledger.Ignored: {"Genuine, but it changes nothing here.", "It is kept for the record."},
	ledger.Unreadable: {
		"Genuine, but it could not be read, so nothing changed.", "Look at the body below, and check the payment with {provider}.",
	},
	ledger.Held: {"Held: nothing has changed, because it cannot be believed as it stands.", ""},
	ledger.Confirmed: {
		"Confirmed: {provider}'s API bears it out.", "What the API said has been applied, amount included. There is nothing to do.",
	},
	ledger.Refuted: {"Refuted: {provider}'s API does not bear it out.", "Do not treat it as paid. It may be a forgery."},
}

func (p DeliveryPage) verdict(dir *connections.Directory) (verdict, label) {
	d := p.Delivery
	text, look := outcomeTexts[d.Outcome], outcomeLabels[d.Outcome]
	endpoint := dir.AnyEndpoint(d.EndpointID)
	switch {
	case d.Outcome == ledger.Rejected:
		text = rejection(dir.AnyConnection(d.ConnectionID), d.Cause)
		text.advice = cmp.Or(changedSince(dir, d), text.advice) + p.foundAnyway(dir)
	case p.Event != nil && p.Event.Voided():
		text = verdict{"This event was applied, and has since been voided.", "It no longer counts, and a replay will not restore it."}
		look = stateLabels[""]
	case d.Signature.Trusted() && leaked(dir, d.SecretID):
		text.headline = "It was accepted, but the secret that signed it has since been reported as leaked."
		text.advice, look = "Check it with {provider}. If they never sent it, an admin should void it.", label{tone: warn, icon: iconAlert}
	case d.Outcome == ledger.Held:
		text.advice = p.heldAdvice(dir.AnyConnection(d.ConnectionID), endpoint)
	case d.Outcome == ledger.Applied && d.Signature == ledger.SignatureFetched:
		text.headline = "Read from {provider}'s API, and applied."
	}
	name := strings.NewReplacer("{provider}", dir.AnyConnection(d.ConnectionID).Provider.Info().Title)
	return verdict{name.Replace(text.headline), name.Replace(text.advice)}, look
}

// rejection is a cause's verdict on a connection.
func rejection(c *connections.Connection, cause providers.Cause) verdict {
	text := causeTexts[cause].verdict
	if !cause.Unsigned() || !c.Provider.Info().MayNotSign {
		return text
	}
	meanwhile := "Tillhook asks {provider}'s API instead, and counts only what that says."
	if !c.HasCredentials() {
		meanwhile = "Add API credentials and replay this: Tillhook then asks {provider}, and counts only what they say."
	}
	text.advice = "Some {provider} accounts send webhooks this way, though they have a secret, and such a webhook proves nothing. " +
		meanwhile +
		" If every webhook is like this, ask {provider} to sign them, and check that no proxy drops the header. If others verify, this may be a forgery."
	return text
}

// ExplainRejection says in a few sentences why a connection's webhook was rejected, and what to do.
func ExplainRejection(c *connections.Connection, cause providers.Cause) text.Phrase {
	v := rejection(c, cause)
	return text.Verbatim(strings.ReplaceAll(strings.TrimPrefix(v.headline, "Rejected: ")+" "+v.advice, "{provider}", c.Provider.Info().Title))
}

// foundAnyway is a sentence to add, if an unsigned delivery's record has come as far as it claims.
func (p DeliveryPage) foundAnyway(dir *connections.Directory) string {
	d, r := p.Delivery, p.Record
	if r == nil || !d.RefusedAsUnsigned(dir.AnyConnection(d.ConnectionID)) || d.ClaimedState == "" || !r.BearsOut(d.ClaimedState) {
		return ""
	}
	return " {provider} has itself reported this " + string(r.Kind) + " as " + r.State.Words() + ", so nothing is lost."
}

// changedSince is the advice for a rejection whose usual cure no longer applies, or empty.
func changedSince(dir *connections.Directory, d *ledger.Delivery) string {
	switch endpoint := dir.AnyEndpoint(d.EndpointID); {
	case endpoint.Deleted():
		return "Its endpoint has since been deleted, so a replay cannot get it through. Reconcile, or check the payment with {provider}."
	case d.Cause == providers.RetiredSecret && leaked(dir, d.SecretID):
		return "That secret leaked, so this may be a forgery. Make sure that {provider} has the new one. A replay holds it until {provider} confirms it."
	case wrongSecret(d) && secretSavedSince(endpoint, d):
		return "A new secret has been saved since it arrived. Replay it to check it against that one."
	case d.Cause == providers.Mismatch && endpoint.Managed():
		return "The secret may have been rotated at {provider}. Reconciling takes the new one, and brings the payment in. If other deliveries verify, this may be a forgery."
	}
	return ""
}

func wrongSecret(d *ledger.Delivery) bool {
	return d.Cause == providers.Mismatch || d.Cause == providers.OtherEndpoint || d.Cause == providers.RetiredSecret
}

// IDs are in the order of commits, whatever they name.
func secretSavedSince(endpoint *connections.Endpoint, d *ledger.Delivery) bool {
	return endpoint.CurrentSecret() != nil && int64(endpoint.CurrentSecret().ID) > int64(d.ID)
}

func (p DeliveryPage) heldAdvice(connection *connections.Connection, endpoint *connections.Endpoint) string {
	const untilThen = " Until then, do not treat it as paid."
	hasSecret := endpoint == nil || len(endpoint.Secrets) > 0
	switch confirmable := p.Delivery.Confirmable(connection); {
	case confirmable && connection.HasCredentials():
		return "Tillhook is asking {provider}'s API, and will apply what that says." + untilThen
	case confirmable && !hasSecret:
		return "Adding API credentials to the connection will resolve it. So will adding {provider}'s signing secret to the endpoint, and replaying this." + untilThen
	case confirmable:
		return "Adding API credentials to the connection will resolve it: Tillhook then asks {provider}." + untilThen
	case !hasSecret:
		return "It names nothing that {provider}'s API can be asked about. Add their signing secret to the endpoint, and replay this."
	}
	return "It names nothing that {provider}'s API can be asked about, so it stays held. Check it with them."
}

func leaked(dir *connections.Directory, id storage.SecretID) bool {
	secret := dir.Secret(id)
	return secret != nil && secret.Leaked()
}

// recoveredBy finds a replay that got through where this delivery did not.
// Only a replay will do: another arrival with the same unsigned key may say something else.
func (p DeliveryPage) recoveredBy() *ledger.Delivery {
	if p.Delivery.EventID != 0 {
		return nil
	}
	var found *ledger.Delivery
	for _, other := range p.Others.Items {
		if other.FirstID() == p.Delivery.FirstID() && other.ID > p.Delivery.ID && other.EventID != 0 {
			found = other
		}
	}
	return found
}

// cures lists the pages that could mend the delivery's fault, of those that the reader may open.
func (p DeliveryPage) cures(ctx context.Context) []crumb {
	d, dir := p.Delivery, directory(ctx)
	connection, endpoint := dir.AnyConnection(d.ConnectionID), dir.AnyEndpoint(d.EndpointID)
	var links []crumb
	offer := func(applies bool, label, path string) {
		if applies {
			links = append(links, crumb{label, path})
		}
	}
	if isAdmin(ctx) && endpoint != nil && !endpoint.Deleted() {
		path, held := EndpointPath(endpoint.ID), d.Outcome == ledger.Held
		needsSecret := wrongSecret(d) && changedSince(dir, d) == ""
		needsAPI := (held || d.RefusedAsUnsigned(connection)) && d.Confirmable(connection)
		offer(needsAPI && !connection.HasCredentials(), "Add credentials", ConnectionPath(connection.ID)+"/credentials")
		offer(held && len(endpoint.Secrets) == 0, "Add the secret", path+"/secret")
		offer(needsSecret && !endpoint.Managed(), "Change the secret", path+"/secret")
		offer(needsSecret && endpoint.Managed(), "Compare with the provider", ConnectionPath(connection.ID)+"/webhooks")
		offer(d.Cause == providers.AddressRefused, "Edit the allow-list", path+"/edit")
		offer(d.Cause == providers.Disabled, "Open the endpoint", path)
	}
	findable := p.Record != nil || len(connection.Provider.Info().Listed) > 0
	notTaken := d.Outcome == ledger.Rejected || d.Outcome == ledger.Unreadable
	offer(findable && connection.Reconciles() && notTaken, "Reconcile", reconcilePath(connection.ID))
	return links
}

// signing says what the signature covered, by checking it again with the secret that it matched.
func (p DeliveryPage) signing(dir *connections.Directory) providers.Check {
	provider := dir.AnyConnection(p.Delivery.ConnectionID).Provider
	if secret := dir.Secret(p.Delivery.SecretID); secret != nil {
		return provider.Verify(p.Message, secret.Value())
	}
	if p.Delivery.Signature == ledger.SignatureUnproven {
		return provider.VerifyWithoutSecret(p.Message)
	}
	return providers.Check{}
}
