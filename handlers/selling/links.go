package selling

import (
	"crypto/rand"
	"net/http"
	"net/url"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/text"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

func (h Pages) ListLinks(c echo.Context) error {
	links, err := h.ReadLinks(c)
	if err != nil {
		return err
	}
	return h.Show(c, views.Links(links))
}

// WithLinks leads to what does work, in a shop whose links no customer could open.
func (h Pages) WithLinks(handler echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if !h.DB.CustomersCanOpen() {
			return c.Redirect(http.StatusSeeOther, ui.WithQuery(ui.ChatPath, c.QueryParams()))
		}
		return handler(c)
	}
}

// remoteSaleDefaults start the form of a link, or of a code to send by chat.
func (h Pages) remoteSaleDefaults(c echo.Context) (url.Values, error) {
	values := url.Values{"key": {rand.Text()}}
	last, err := h.Sales.LastAtTill(c.Request().Context(), h.tillOf(c))
	if chosen := c.QueryParam("connection_id"); chosen != "" {
		values.Set("connection_id", chosen)
	} else if last != nil {
		values.Set("connection_id", last.ConnectionID.String())
	}
	return values, err
}

// askAgain shows such a form with a new key, since Back may have brought one that is used.
func (h Pages) askAgain(c echo.Context, err error, view func(ui.Form) templ.Component) error {
	c.Request().PostForm.Set("key", rand.Text())
	return h.ShowAgain(c, err, view)
}

// readCodeAmount reads its amount, in the currency of the connection's codes.
func readCodeAmount(c echo.Context) (int64, error) {
	offer, err := chosenOffer(c, c.FormValue("connection_id"), string(providers.ChargeQR))
	if err != nil {
		return 0, errs.InField("connection_id", err)
	}
	amount, err := money.ParseTyped(c.FormValue("amount"), offer.Currencies[0])
	return amount, errs.InField("amount", err)
}

func (h Pages) NewLinkForm(c echo.Context) error {
	values, err := h.remoteSaleDefaults(c)
	if err != nil {
		return err
	}
	values.Set("expiry_in_days", strconv.Itoa(sales.LinkDays))
	return h.Show(c, views.NewPayLink(page.Prefilled(values)))
}

func readLink(c echo.Context) (input sales.NewLink, err error) {
	input = sales.NewLink{
		ConnectionID: c.FormValue("connection_id"), OrderID: c.FormValue("order_id"), Description: c.FormValue("description"),
		Viewer: app.ViewerOf(c), Owner: app.ActorOf(c).Owner, Language: page.LanguageOf(c), IdempotencyKey: c.FormValue("key"),
	}
	if typed := text.FoldID(c.FormValue("expiry_in_days")); typed != "" {
		days, _ := strconv.ParseInt(typed, 10, 64) // anything else is out of range
		input.ExpiryDays = &days
	}
	input.Amount, err = readCodeAmount(c)
	return input, err
}

func (h Pages) CreateLink(c echo.Context) error {
	input, err := readLink(c)
	var link *sales.PayLink
	if err == nil {
		link, err = h.Intake.OpenLink(c.Request().Context(), input)
	}
	if err != nil {
		return h.askAgain(c, err, views.NewPayLink)
	}
	return c.Redirect(http.StatusSeeOther, ui.LinkPath(link))
}

func (h Pages) ShowLink(c echo.Context, link *sales.PayLink) error {
	page, err := h.readLinkPage(c, link)
	if err != nil {
		return err
	}
	file, err := h.FileOn(c, link.Ref)
	if err != nil {
		return err
	}
	h.ShownCharges.Add(page.Live())
	return h.Show(c, views.Link(page, file))
}

func (h Pages) readLinkPage(c echo.Context, link *sales.PayLink) (page views.LinkPage, err error) {
	if page.LinkSale, err = h.Sales.LinkSale(c.Request().Context(), link); err != nil {
		return page, err
	}
	page.MayBePaid, err = h.Reports.LinkMayBePaid(c.Request().Context(), page.LinkSale)
	return page, err
}

func (h Pages) CancelLink(c echo.Context, link *sales.PayLink) error {
	_, err := h.Checkout.CancelLink(c.Request().Context(), link)
	if errs.HasCode(err, errs.CodeConflict) {
		return h.Done(c, ui.LinkPath(link), page.Tr(c, "This link has been paid, so it cannot be cancelled."))
	} else if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, ui.LinkPath(link))
}
