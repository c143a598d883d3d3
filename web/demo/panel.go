package demo

import (
	"crypto/subtle"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/handlers"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/text"
	"tillhook/views"
	"tillhook/web"
	"tillhook/web/sandbox"
)

const (
	entryPath = "/demo/"
	panelPath = "/simulator"
)

// Routes are the demo's pages, for web.Config.
func (d *Demo) Routes(app *handlers.App) []web.Route {
	d.app, app.Simulated, app.Manager.NoRealProviders = app, d.accounts(), true
	d.renderer = handlers.NewRenderer(app)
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
			Access: web.Access{Roles: []people.Role{people.Support, people.Admin}}, Handler: d.downloadStatement,
		},
		action("/phone", d.answerPhone),
		action("/settle", d.settle),
		action("/customers", d.switchCustomers),
		action("/:provider/webhooks", d.withProvider(setMischief)),
		action("/:provider/outage", d.withProvider(setOutage)),
		action("/:provider/payments", d.withProvider(takePayments)),
	}
}

// enter signs in whoever has the URL that the command printed.
func (d *Demo) enter(c echo.Context) error {
	owner := d.owner.Load()
	if owner == nil || subtle.ConstantTimeCompare([]byte(c.Param("key")), []byte(d.entryKey)) != 1 {
		return errs.New(errs.CodeNotFound, "", text.Say("This link is from another run of the demo. Use the one that it printed last."))
	}
	if err := d.app.Sessions.Start(c, owner); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/")
}

type provider struct {
	name, title string
	*sandbox.Company
	pay   func() (said string)
	facts [][2]string
}

func (d *Demo) providers() []provider {
	s := d.sandbox
	return []provider{
		{"raast", "Safepay Raast", s.Raast.Company, func() string { return paying(raastSale(), "PKR", s.Raast.Pay) },
			[][2]string{{"Aggregator ID", sandbox.RaastAggregator}, {"Secret key", sandbox.RaastKey}}},
		{"safefy", "Safefy", s.Safefy.Company, func() string { return paying(d.pixSale(), "BRL", s.Safefy.Pay) },
			[][2]string{
				{"Public key", sandbox.SafefyPublicKey}, {"Secret key", sandbox.SafefySecretKey}, {"Webhook secret", sandbox.SafefyWebhookSecret},
			}},
		{"safepays", "SafePays", s.SafePays.Company, d.payInvoice,
			[][2]string{{"API key", sandbox.SafePaysKey}, {"Webhook secret", sandbox.SafePaysWebhookSecret}}},
	}
}

func paying(sale sandbox.Sale, currency string, pay func(sandbox.Sale) string) string {
	pay(sale)
	return money.Format(sale.Amount, currency)
}

// payInvoice lets the invoice itself be heard of, since SafePays has no list in which to find one that was not.
func (d *Demo) payInvoice() string {
	safepays, sale := d.sandbox.SafePays, d.invoiceSale()
	mischief := safepays.Status().Mischief
	if mischief == sandbox.Drop {
		safepays.SetMischief(sandbox.Behave)
	}
	invoice := safepays.Open(sale)
	safepays.SetMischief(mischief)
	safepays.Move(invoice, "Paid")
	return money.Format(sale.Amount, sale.Currency)
}

var mischiefs = []views.Mischief{
	{Name: string(sandbox.Behave), Label: "Deliver"}, {Name: string(sandbox.Drop), Label: "Drop"},
	{Name: string(sandbox.Repeat), Label: "Repeat"}, {Name: string(sandbox.Reorder), Label: "Reorder"},
	{Name: string(sandbox.Delay), Label: "Delay 20 s"}, {Name: string(sandbox.Missign), Label: "Sign wrongly"},
}

func (d *Demo) showPanel(c echo.Context) error {
	var cards []views.SimulatedProvider
	for _, p := range d.providers() {
		status := p.Status()
		cards = append(cards, views.SimulatedProvider{
			Name:     p.name,
			Title:    p.title,
			Down:     status.Down,
			Mischief: string(status.Mischief),
			Sent:     status.Sent,
			Lost:     status.Lost,
			Settles:  p.Company == d.sandbox.Raast.Company,
			Facts:    append(p.facts, [2]string{"API address", d.apiURL + "/" + p.name}),
		})
	}
	return d.renderer.Render(c, http.StatusOK, views.Simulator(cards, mischiefs, d.trickling.Load()))
}

func (d *Demo) switchCustomers(c echo.Context) error {
	on := c.FormValue("on") != ""
	if d.trickling.Store(on); on {
		return d.renderer.Done(c, panelPath, "A customer now comes every few seconds.")
	}
	return d.renderer.Done(c, panelPath, "No more customers come by themselves.")
}

func (d *Demo) settle(c echo.Context) error {
	d.sandbox.Raast.PayOut("completed")
	return d.renderer.Done(c, panelPath, "Safepay Raast has settled its payments, so they can be refunded.")
}

// withProvider runs an action on the route's provider. The action says how it ended.
func (d *Demo) withProvider(act func(echo.Context, provider) (string, error)) echo.HandlerFunc {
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
		return d.renderer.Done(c, panelPath, message)
	}
}

func setMischief(c echo.Context, p provider) (string, error) {
	i := slices.IndexFunc(mischiefs, func(m views.Mischief) bool { return m.Name == c.FormValue("mischief") })
	if i < 0 {
		return "", errs.Invalid("mischief", "Choose one of the buttons.")
	}
	p.SetMischief(sandbox.Mischief(mischiefs[i].Name))
	return p.title + "'s webhooks are set to: " + mischiefs[i].Label + ".", nil
}

func setOutage(c echo.Context, p provider) (string, error) {
	down := c.FormValue("down") != ""
	if p.SetDown(down); down {
		return p.title + "'s API is down.", nil
	}
	return p.title + "'s API is back.", nil
}

func takePayments(_ echo.Context, p provider) (string, error) {
	return "Three customers paid through " + p.title + ": " + p.pay() + ", " + p.pay() + " and " + p.pay() + ".", nil
}
