package handlers

import (
	"crypto/rand"
	"net/http"
	"net/url"
	"strconv"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/checkout"
	"tillhook/handlers/jobs"
	"tillhook/models/errs"
	"tillhook/models/intake"
	"tillhook/models/lists"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/text"
	"tillhook/views"
)

// LinkPages are pay links, for staff and for customers.
type LinkPages struct {
	Renderer
	sales    *sales.Store
	lists    *lists.Store
	intake   *intake.Store
	checkout checkout.Service
	lookout  *jobs.Lookout
	streams  Streams
}

// NewLinkPages takes what it uses from the app.
func NewLinkPages(app *App) LinkPages {
	return LinkPages{
		Renderer: NewRenderer(app),
		sales:    app.Store.Sales,
		lists:    app.Store.Lists,
		intake:   app.Store.Intake,
		checkout: app.Checkout.Service(),
		lookout:  app.Lookout,
		streams:  NewStreams(app),
	}
}

// WithLink finds the route's link for a handler: by its id for staff, and by its token for a customer.
func (h LinkPages) WithLink(handler func(echo.Context, *sales.PayLink) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		find, by := h.sales.Link, c.Param("id")
		if token := c.Param("token"); token != "" {
			find, by = h.sales.LinkByToken, token
		}
		link, err := find(c.Request().Context(), by)
		if err != nil {
			return err
		}
		return handler(c, link)
	}
}

// ReadLinks reads the page of the list that the URL asks for, for the page and the API alike.
func (h LinkPages) ReadLinks(c echo.Context) (page storage.Page[sales.PayLink], err error) {
	filter, err := lists.ParseLinkFilter(ActorOf(c).Role, c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	return h.lists.Links(c.Request().Context(), filter, request)
}

// ListLinks is the live list.
func (h LinkPages) ListLinks(c echo.Context) error {
	links, err := h.ReadLinks(c)
	if err != nil {
		return err
	}
	return h.show(c, views.Links(links))
}

// NewLinkForm asks what a link is for.
func (h LinkPages) NewLinkForm(c echo.Context) error {
	values := url.Values{"key": {rand.Text()}, "expiry_in_days": {strconv.Itoa(sales.LinkDays)}}
	last, err := h.sales.LastAtTill(c.Request().Context(), tillOf(c))
	if err != nil {
		return err
	}
	if chosen := c.QueryParam("connection_id"); chosen != "" {
		values.Set("connection_id", chosen)
	} else if last != nil {
		values.Set("connection_id", last.ConnectionID.String())
	}
	return h.show(c, views.NewPayLink(prefilled(values)))
}

func readLink(c echo.Context) (input sales.NewLink, err error) {
	input = sales.NewLink{
		ConnectionID: c.FormValue("connection_id"), OrderID: c.FormValue("order_id"), Description: c.FormValue("description"),
		Owner: ActorOf(c).Owner, Language: languageOf(c), IdempotencyKey: c.FormValue("key"),
	}
	if typed := text.FoldID(c.FormValue("expiry_in_days")); typed != "" {
		days, _ := strconv.ParseInt(typed, 10, 64) // anything else is out of range
		input.ExpiryDays = &days
	}
	offer, err := chosenOffer(c, input.ConnectionID, string(providers.ChargeQR))
	if err != nil {
		return input, errs.Faulty("connection_id", err)
	}
	input.Amount, err = money.ParseTyped(c.FormValue("amount"), offer.Currencies[0])
	return input, errs.Faulty("amount", err)
}

// CreateLink makes it, and shows how to share it.
func (h LinkPages) CreateLink(c echo.Context) error {
	input, err := readLink(c)
	var link *sales.PayLink
	if err == nil {
		link, err = h.intake.OpenLink(c.Request().Context(), input)
	}
	if err != nil {
		c.Request().PostForm.Set("key", rand.Text()) // Back may have brought one that is used
		return h.showAgain(c, err, views.NewPayLink)
	}
	return c.Redirect(http.StatusSeeOther, views.LinkPath(link))
}

// ShowLink is staff's view of one.
func (h LinkPages) ShowLink(c echo.Context, link *sales.PayLink) error {
	page, err := h.readLinkPage(c, link)
	if err != nil {
		return err
	}
	h.lookout.Notice(page.Live())
	return h.show(c, views.Link(page))
}

func (h LinkPages) readLinkPage(c echo.Context, link *sales.PayLink) (page views.LinkPage, err error) {
	if page.LinkSale, err = h.sales.LinkSale(c.Request().Context(), link); err != nil {
		return page, err
	}
	page.MayBePaid, err = h.reports.LinkMayBePaid(c.Request().Context(), page.LinkSale)
	return page, err
}

// CancelLink cancels it.
func (h LinkPages) CancelLink(c echo.Context, link *sales.PayLink) error {
	_, err := h.checkout.CancelLink(c.Request().Context(), link)
	if errs.HasCode(err, errs.CodeConflict) {
		return h.Done(c, views.LinkPath(link), tr(c, "This link has been paid, so it cannot be cancelled."))
	} else if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.LinkPath(link))
}
