package trial

import (
	"context"
	"fmt"
	"slices"
	"time"

	"tillhook/handlers/ingest"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/providers"
	"tillhook/models/reconciling"
	"tillhook/views"
)

func (r *Run) checkCredentials(ctx context.Context) (result, error) {
	c := r.connection
	page := views.ConnectionPath(c.ID)
	switch {
	case !c.HasCredentials():
		return failed("There are none, so no charge can be made. Add "+r.title()+"'s test keys.", page+"/credentials").andStop(), nil
	case !c.Enabled:
		return failed("The connection is disabled. Enable it.", page).andStop(), nil
	}
	merchants, refusal := r.manager.Try(ctx, c)
	isOff := func(m providers.Merchant) bool { return m.ID == c.MerchantID && m.Disabled }
	switch fault := errs.AsError(refusal); {
	case fault != nil && fault.Field == "base_url" && c.BaseURL != "": // a charge will show whether the check itself is wrong
		return failed(refusal.Error(), page+"/credentials"), nil
	case refusal != nil:
		return failed(refusal.Error(), page+"/credentials").andStop(), nil
	case !c.Charges():
		return failed("The keys work, but a charge needs one merchant. Choose it.", page+"/merchant").andStop(), nil
	case slices.ContainsFunc(merchants, isOff):
		return failed(c.MerchantFault().Error(), page+"/merchant").andStop(), nil
	}
	return passed(r.title() + " takes the keys."), nil
}

func (r *Run) checkClock(context.Context) (result, error) {
	if r.clockOffset == nil {
		return skipped(r.title() + "'s answers do not give its time."), nil
	}
	offset, direction := r.clockOffset.Abs().Round(time.Second), "behind"
	if *r.clockOffset < 0 {
		direction = "ahead of"
	}
	words := fmt.Sprintf("This server's clock is %s %s %s's. Set it right, and keep it so with NTP.", offset, direction, r.title())
	switch r.evidence.ClockAgrees = offset < time.Minute; {
	case r.evidence.ClockAgrees:
		return passed("This server's clock agrees with " + r.title() + "'s."), nil
	case offset < ingest.ClockTolerance:
		return result{state: reconciling.StepDoubted, words: words}, nil
	}
	return failed(words+" Until then, payments get the wrong time and signed webhooks may be rejected.", ""), nil
}

func (r *Run) checkAddress(ctx context.Context) (result, error) {
	c, address := r.connection, r.PublicURL
	endpoint := c.DefaultEndpoint()
	switch fault := r.manager.PublicURLFault(ctx); {
	case fault != "":
		return failed(fault, ""), nil
	case endpoint == nil:
		return failed("The connection has no endpoint that is enabled, so "+r.title()+" has nowhere to send webhooks. Add one.",
			views.ConnectionPath(c.ID)), nil
	case c.ManagesWebhooks() && !endpoint.Managed() && endpoint.CurrentSecret() == nil:
		return failed("The endpoint is not registered at "+r.title()+", which may not know its URL. Register it.",
			views.EndpointPath(endpoint.ID)), nil
	case !connections.IsPublicHTTPS(address):
		words := address + " answers here, but " + r.title() + " needs a public https address. Start the server with --domain or --public-url."
		return result{state: reconciling.StepDoubted, words: words}, nil
	}
	return passed(address + " leads to this install."), nil
}
