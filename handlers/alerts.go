package handlers

import (
	"cmp"
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/internal/courier"
	"tillhook/models/alerts"
	"tillhook/models/errs"
	"tillhook/models/storage"
	"tillhook/views"
)

// AlertPages set up mail, chats and the monitor.
type AlertPages struct {
	Renderer
	alerts  *alerts.Store
	courier *courier.Courier
}

// NewAlertPages takes what it uses from the app.
func NewAlertPages(app *App) AlertPages {
	return AlertPages{Renderer: NewRenderer(app), alerts: app.Store.Alerts, courier: app.Courier}
}

const alertsPath = "/alerts"

// ShowAlerts is where Tillhook sends, and what it has sent lately.
func (h AlertPages) ShowAlerts(c echo.Context) error { return h.showAlerts(c, nil) }

func (h AlertPages) showAlerts(c echo.Context, failure error) error {
	ctx := c.Request().Context()
	server, err := h.alerts.MailServer(ctx)
	chats, chatErr := h.alerts.Channels(ctx, alerts.ChatServices...)
	monitors, pingErr := h.alerts.Channels(ctx, alerts.Ping)
	recent, recentErr := h.alerts.Recent(ctx, 20)
	if err := cmp.Or(err, chatErr, pingErr, recentErr); err != nil {
		return err
	}
	page := views.AlertsPage{Server: server, Chats: chats, Monitors: monitors, Recent: recent}
	if failure != nil {
		return h.showAgain(c, failure, page.Show)
	}
	return h.show(c, page.Show(views.Form{}))
}

// MailForm asks for the mail server.
func (h AlertPages) MailForm(c echo.Context) error {
	server, err := h.alerts.MailServer(c.Request().Context())
	if err != nil {
		return err
	}
	var values url.Values
	if server != nil && server.ID == 0 {
		return h.Done(c, alertsPath, tr(c, "Mail is set up by --smtp-url, so it cannot be changed here."))
	} else if server != nil {
		values = url.Values{"server": {server.Address()}, "user": {server.User}, "from": {server.Sender()}}
	}
	return h.show(c, views.MailForm(prefilled(values)))
}

// SaveMail tries it, and stores it if it works.
func (h AlertPages) SaveMail(c echo.Context) error {
	typed := alerts.MailSettings{
		Server: c.FormValue("server"), User: c.FormValue("user"), Password: c.FormValue("password"), From: c.FormValue("from"),
	}
	c.Request().PostForm.Set("server", alerts.WithoutPassword(typed.Server))
	draft, err := h.alerts.DraftMailServer(c.Request().Context(), typed)
	return h.tryAndSave(c, draft, err, views.MailForm, tr(c, "Saved.")+" "+tookTestMail(c))
}

func tookTestMail(c echo.Context) string {
	return tr(c, "The mail server has taken a test mail for {}.", sessionOf(c).User.Email)
}

// tryAndSave keeps what works until something else is known to. err is the draft's.
func (h AlertPages) tryAndSave(c echo.Context, draft *alerts.Channel, err error, form func(views.Form) templ.Component, said string) error {
	if err == nil {
		err = h.courier.Test(c.Request().Context(), draft, sessionOf(c).User)
	}
	if err == nil {
		err = h.alerts.SaveChannel(c.Request().Context(), draft)
	}
	if err != nil {
		return h.showAgain(c, err, form)
	}
	return h.Done(c, alertsPath, said)
}

// TestMail mails whoever presses the button.
func (h AlertPages) TestMail(c echo.Context) error {
	server, err := h.alerts.MailServer(c.Request().Context())
	if server == nil {
		return h.showAlerts(c, cmp.Or(err, errs.Conflict("", "Set mail up first.")))
	}
	channel := &alerts.Channel{Service: alerts.Mail, Keys: alerts.ChannelKeys{Server: server}}
	return h.test(c, channel, tookTestMail(c))
}

func (h AlertPages) test(c echo.Context, channel *alerts.Channel, said string) error {
	if err := h.courier.Test(c.Request().Context(), channel, sessionOf(c).User); err != nil {
		return h.showAlerts(c, err)
	}
	return h.Done(c, alertsPath, said)
}

// SwitchCustomerMail turns receipts and notes to invoices' customers on or off.
func (h AlertPages) SwitchCustomerMail(c echo.Context) error {
	on := c.FormValue("on") != ""
	if err := h.alerts.MailCustomers(c.Request().Context(), on); err != nil {
		return h.showAlerts(c, err)
	}
	if on {
		return h.Done(c, alertsPath, tr(c, "Customers are mailed about invoices from now on."))
	}
	return h.Done(c, alertsPath, tr(c, "Customers are no longer mailed."))
}

// ChatForm asks for a chat.
func (h AlertPages) ChatForm(c echo.Context) error {
	return h.show(c, views.ChatForm(prefilled(url.Values{"service": {string(alerts.Slack)}})))
}

// AddChat tries it, and stores it if it works.
func (h AlertPages) AddChat(c echo.Context) error {
	draft, err := alerts.NewChat{
		Service: c.FormValue("service"), URL: c.FormValue("url"), Room: c.FormValue("room"), WithTest: c.FormValue("with_test") != "",
	}.Draft()
	return h.tryAndSave(c, draft, err, views.ChatForm, tr(c, "Added, and a test has reached it."))
}

// MonitorForm asks for a URL to ping.
func (h AlertPages) MonitorForm(c echo.Context) error {
	return h.show(c, views.MonitorForm(views.Form{}))
}

// SaveMonitor tries it, and stores it if it works.
func (h AlertPages) SaveMonitor(c echo.Context) error {
	draft, err := alerts.DraftPing(c.FormValue("url"))
	return h.tryAndSave(c, draft, err, views.MonitorForm, tr(c, "Saved, and a ping has reached the monitor."))
}

// TestChannel sends a chat or the monitor something now.
func (h AlertPages) TestChannel(c echo.Context) error {
	channel, err := h.alerts.Channel(c.Request().Context(), PathID[storage.ChannelID](c))
	if err != nil {
		return err
	}
	switch channel.Service {
	case alerts.Mail:
		return h.test(c, channel, tookTestMail(c))
	case alerts.Ping:
		return h.test(c, channel, tr(c, "A test has reached the monitor."))
	}
	return h.test(c, channel, tr(c, "A test has reached {}.", channel.Service.Title()))
}

// RemoveChannel ends the sending to a chat, the monitor or the mail server.
func (h AlertPages) RemoveChannel(c echo.Context) error {
	if err := h.alerts.RemoveChannel(c.Request().Context(), PathID[storage.ChannelID](c)); err != nil {
		return err
	}
	return h.Done(c, alertsPath, tr(c, "Removed. Nothing more is sent there."))
}
