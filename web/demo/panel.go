package demo

import (
	"crypto/subtle"
	"net/http"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/text"
	"tillhook/views/demo"
	"tillhook/views/ui"
	"tillhook/web"
	"tillhook/web/sandbox"
)

const (
	entryPath = "/demo/"
	panelPath = "/simulator"
	mailPath  = panelPath + "/mail"
)

// Routes are the demo's pages, for web.Config.
func (d *Demo) Routes(site *page.Site) []web.Route {
	d.site, site.Simulated, site.Manager.NoRealProviders = site, d.accounts(), true
	site.SimulatedCustomer = d.playCustomer
	staff := web.Access{Roles: people.Roles}
	action := func(path string, handler echo.HandlerFunc) web.Route {
		return web.Route{Method: http.MethodPost, Path: panelPath + path, Access: staff, Handler: handler}
	}
	return []web.Route{
		{Method: http.MethodGet, Path: entryPath + ":key", Access: web.Access{Public: true}, Handler: d.enter},
		{Method: http.MethodGet, Path: panelPath, Access: staff, Handler: d.showPanel},
		{Method: http.MethodGet, Path: phonePath, Access: staff, Handler: d.showPhone},
		{Method: http.MethodGet, Path: mailPath, Access: web.Access{Roles: []people.Role{people.Admin}}, Handler: d.showMail},
		{
			Method: http.MethodGet, Path: panelPath + "/statement",
			Access: web.Access{Roles: []people.Role{people.Bookkeeper, people.Admin}}, Handler: d.downloadStatement,
		},
		action("/phone", d.answerPhone),
		action("/sign-in", d.signInAs),
		action("/customers", d.switchCustomers),
		action("/refund", d.refundAtSafefy),
		action("/:provider/webhooks", d.withProvider(setMischief)),
		action("/:provider/outage", d.withProvider(setOutage)),
		action("/:provider/payments", d.withProvider(takePayments)),
		action("/:provider/payout", d.withProvider(payOut)),
	}
}

// enter signs in whoever has the URL that the command printed.
func (d *Demo) enter(c echo.Context) error {
	owner := d.owner.Load()
	if owner == nil || subtle.ConstantTimeCompare([]byte(c.Param("key")), []byte(d.entryKey)) != 1 {
		return errs.New(errs.CodeNotFound, "", phrase.Say("This link is from another run of the demo. Use the one that it printed last."))
	}
	if err := d.site.Sessions.Start(c, owner); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/")
}

type provider struct {
	name, title string
	*sandbox.Company
	pay    func() (amount phrase.Phrase)
	payOut func() phrase.Phrase
	facts  []fact
}

// fact is something that the provider's own dashboard would tell a merchant.
type fact struct {
	name  phrase.Wording
	value string
}

func (d *Demo) providers() []provider {
	s := d.sandbox
	return []provider{
		{"raast", "Safepay Raast", s.Raast.Company, func() phrase.Phrase { return paying(raastSale(), "PKR", s.Raast.Pay) }, d.settleRaast,
			[]fact{{"Aggregator ID", sandbox.RaastAggregator}, {"Secret key", sandbox.RaastKey}}},
		{"safefy", "Safefy", s.Safefy.Company, func() phrase.Phrase { return paying(d.pixSale(), "BRL", s.Safefy.Pay) }, d.cashOutSafefy,
			[]fact{
				{"Public key", sandbox.SafefyPublicKey}, {"Secret key", sandbox.SafefySecretKey}, {"Webhook secret", sandbox.SafefyWebhookSecret},
			}},
		{"safepays", "SafePays", s.SafePays.Company, d.payInvoice, d.remitSafePays,
			[]fact{{"API key", sandbox.SafePaysKey}, {"Webhook secret", sandbox.SafePaysWebhookSecret}}},
	}
}

func paying(sale sandbox.Sale, currency string, pay func(sandbox.Sale) string) phrase.Phrase {
	pay(sale)
	return money.Said(sale.Amount, currency)
}

// payInvoice lets the invoice itself be heard of, since SafePays has no list in which to find one that was not.
func (d *Demo) payInvoice() phrase.Phrase {
	safepays, sale := d.sandbox.SafePays, d.invoiceSale()
	was := safepays.Status().Mischief
	if was == sandbox.Drop {
		safepays.SetMischief(sandbox.Behave)
	}
	invoice := safepays.Open(sale)
	safepays.SetMischief(was)
	safepays.Move(invoice, "Paid")
	return money.Said(sale.Amount, sale.Currency)
}

var mischiefs = []demo.Mischief{
	{Name: string(sandbox.Behave), Label: "Deliver"}, {Name: string(sandbox.Drop), Label: "Drop"},
	{Name: string(sandbox.Repeat), Label: "Repeat"}, {Name: string(sandbox.Reorder), Label: "Reorder"},
	{Name: string(sandbox.Delay), Label: "Delay 20 s"}, {Name: string(sandbox.Missign), Label: "Sign wrongly"},
}

func (d *Demo) done(c echo.Context, path string, message phrase.Phrase) error {
	return d.site.Done(c, path, page.Say(c, message))
}

func (d *Demo) showPanel(c echo.Context) error {
	panel, err := d.panel(c)
	if err != nil {
		return err
	}
	return d.site.Render(c, http.StatusOK, panel(ui.Form{}))
}

func (d *Demo) panel(c echo.Context) (func(refund ui.Form) templ.Component, error) {
	var cards []demo.SimulatedProvider
	for _, p := range d.providers() {
		var facts [][2]string
		for _, f := range append(p.facts, fact{"API address", d.apiURL + "/" + p.name}) {
			facts = append(facts, [2]string{page.Say(c, f.name.Say()), f.value})
		}
		status := p.Status()
		cards = append(cards, demo.SimulatedProvider{
			Name:     p.name,
			Title:    p.title,
			Down:     status.Down,
			Mischief: string(status.Mischief),
			Sent:     status.Sent,
			Lost:     status.Lost,
			Settles:  p.Company == d.sandbox.Raast.Company,
			Refunds:  p.Company == d.sandbox.Safefy.Company,
			Facts:    facts,
		})
	}
	staff, err := d.staff(c.Request().Context())
	if err != nil {
		return nil, err
	}
	dir, err := d.site.Connections.Directory(c.Request().Context()) // with the branches that the reader lacks
	if err != nil {
		return nil, err
	}
	var roles []demo.Person
	for _, u := range staff {
		roles = append(roles, demo.Person{Name: u.Name, Email: u.Email, Role: u.Role, Branches: page.Say(c, dir.SayBranches(u.Viewer().Set))})
	}
	return func(refund ui.Form) templ.Component {
		return demo.Simulator(cards, mischiefs, d.trickling.Load(), roles, refund)
	}, nil
}

func (d *Demo) switchCustomers(c echo.Context) error {
	on := c.FormValue("on") != ""
	if d.trickling.Store(on); on {
		return d.done(c, panelPath, phrase.Say("A customer now comes every few seconds."))
	}
	return d.done(c, panelPath, phrase.Say("No more customers come by themselves."))
}

// withProvider runs an action on the route's provider. The action says how it ended.
func (d *Demo) withProvider(act func(echo.Context, provider) (phrase.Phrase, error)) echo.HandlerFunc {
	return func(c echo.Context) error {
		providers := d.providers()
		i := slices.IndexFunc(providers, func(p provider) bool { return p.name == c.Param("provider") })
		if i < 0 {
			return errs.NotFound("There is no such provider.")
		}
		message, err := act(c, providers[i])
		if err != nil {
			return err
		}
		return d.done(c, panelPath, message)
	}
}

func setMischief(c echo.Context, p provider) (phrase.Phrase, error) {
	i := slices.IndexFunc(mischiefs, func(m demo.Mischief) bool { return m.Name == c.FormValue("mischief") })
	if i < 0 {
		return phrase.Phrase{}, errs.Invalid("mischief", "Choose one of the buttons.")
	}
	p.SetMischief(sandbox.Mischief(mischiefs[i].Name))
	return phrase.Say("{provider}'s webhooks are set to: {choice}.", "provider", p.title).With("choice", mischiefs[i].Label.Say()), nil
}

func setOutage(c echo.Context, p provider) (phrase.Phrase, error) {
	down := c.FormValue("down") != ""
	if p.SetDown(down); down {
		return phrase.Say("{}'s API is down.", p.title), nil
	}
	return phrase.Say("{}'s API is back.", p.title), nil
}

func takePayments(_ echo.Context, p provider) (phrase.Phrase, error) {
	return phrase.Say("Three customers paid through {provider}: {first}, {second} and {third}.", "provider", p.title).With("first", p.pay()).
		With("second", p.pay()).With("third", p.pay()), nil
}

func (d *Demo) refundAtSafefy(c echo.Context) error {
	if d.sandbox.Safefy.Refund(text.Trim(c.FormValue("payment")), c.FormValue("whole") != "") {
		return d.done(c, panelPath, phrase.Say("Safefy has made the refund."))
	}
	panel, err := d.panel(c)
	if err != nil {
		return err
	}
	return d.site.ShowAgain(c, errs.Invalid("payment", "Safefy has no such payment to refund."), panel)
}

func (d *Demo) showMail(c echo.Context) error {
	var mails []demo.SimulatedMail
	for _, m := range slices.Backward(d.mailbox.Mails()) {
		sent, _ := m.Header.Date()
		mails = append(mails, demo.SimulatedMail{To: m.To, Subject: m.Subject, Text: m.Text, At: calendar.At(sent)})
	}
	return d.site.Render(c, http.StatusOK, demo.Mailbox(mails))
}
