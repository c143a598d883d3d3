package selling

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/views/story"
	"tillhook/views/ui"
)

// way is one choice of connection and kind at the till.
type way struct {
	ui.Option
	kind providers.ChargeKind
	// currency is empty where the form asks for it.
	currency string
	isLast   bool
}

// chosenWay is the one that was sent, or else the last that was used, or else the first.
func chosenWay(ways []way, form ui.Form) way {
	sent := slices.IndexFunc(ways, func(w way) bool { return w.Value == form.Values.Get("way") })
	if sent >= 0 {
		return ways[sent]
	}
	return ways[max(slices.IndexFunc(ways, func(w way) bool { return w.isLast }), 0)]
}

func (w way) sign(ctx context.Context, form ui.Form) string {
	if w.currency != "" {
		return ui.Reader(ctx).CurrencySign(w.currency)
	}
	offered := offeredCurrencies(ctx)
	return offered[max(slices.Index(offered, form.Values.Get("currency")), 0)]
}

// tillOffer is the connections whose ways the till lists: all of a handful or, of many, only the chosen one, if there is one.
type tillOffer struct {
	connections []*connections.Connection
	many        bool
	chosen      *connections.Connection
}

// offer takes the connection that was sent, or else the URL's, or else the last sale's.
// If that one cannot charge, none stands in for it: the money would be another merchant's.
func (p TillPage) offer(ctx context.Context) tillOffer {
	all := ui.ChargingConnections(ctx)
	if len(all) <= ui.Handful {
		return tillOffer{connections: all}
	}
	sent, _, _ := strings.Cut(p.Form.Values.Get("way"), " ")
	wanted := cmp.Or(sent, ui.FrameOf(ctx).URL.Query().Get("connection_id"))
	if wanted == "" && p.Last != nil {
		wanted = p.Last.ConnectionID.String()
	}
	chosen, err := ui.Directory(ctx).ChargingConnection(storage.ParseID[storage.ConnectionID](wanted))
	if err != nil {
		return tillOffer{many: true}
	}
	return tillOffer{connections: []*connections.Connection{chosen}, many: true, chosen: chosen}
}

func (p TillPage) ways(ctx context.Context, offered tillOffer) (ways []way) {
	for _, c := range offered.connections {
		var whose string
		if !offered.many {
			whose = " · " + ui.NameWithMode(ctx, c.Name, c.Mode)
		}
		for _, offer := range c.TillOffers() {
			value, words := c.ID.String()+" "+string(offer.Kind), ui.Tr(ctx, story.ChargeKindWords[offer.Kind])
			if offer.CodeIsPasted {
				words = ui.Tr(ctx, "PIX")
			}
			wasLast := p.Last != nil && p.Last.ConnectionID == c.ID && p.Last.Kind == offer.Kind
			var only string
			if len(offer.Currencies) == 1 {
				only = offer.Currencies[0]
			}
			if offer.Kind != providers.ChargeStaticQR {
				ways = append(ways, way{ui.Option{Value: value, Label: words + whose}, offer.Kind, only, wasLast})
			}
			for _, code := range p.Codes {
				if offer.Kind == providers.ChargeStaticQR && code.ConnectionID == c.ID {
					choice := ui.Option{Value: value + " " + code.ID.String(), Label: ui.Tr(ctx, "Static code “{}”", code.Name) + whose}
					ways = append(ways, way{choice, offer.Kind, only, wasLast && p.Last.CodeID == code.CodeID})
				}
			}
		}
	}
	return ways
}

func (p TillPage) screenOptions(ctx context.Context) []ui.OptionGroup {
	options := []ui.Option{{Label: ui.Tr(ctx, "This device")}}
	for _, screen := range p.Screens {
		name := screen.Name
		if !screen.Online(ui.FrameOf(ctx).Now) {
			name = ui.Tr(ctx, "{} (offline)", name)
		}
		options = append(options, ui.Option{Value: screen.ID.String(), Label: name})
	}
	return ui.Ungrouped(options...)
}

func offeredCurrencies(ctx context.Context) []string {
	for _, c := range ui.Directory(ctx).Connections {
		if offer, err := c.Offer(string(providers.ChargeInvoice)); err == nil {
			return offer.Currencies
		}
	}
	return nil
}

// form is the till's form with its error moved to a field that the till has.
func (p TillPage) form() ui.Form {
	form := p.Form
	if fault := form.Error; fault != nil {
		field := map[string]string{"raast_id": "iban", "connection_id": "", "kind": "", "static_code_id": "", "branch_id": ""}
		form.Error = errs.New(fault.Code, fault.Field, fault.Message)
		if moved, has := field[fault.Field]; has {
			form.Error.Field = moved
		}
	}
	return form
}
