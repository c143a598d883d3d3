package selling

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/capacity"
	"tillhook/handlers/page"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/sales"
	"tillhook/models/storage"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

// ShowPayPage is the customer's. It calls no provider, since chat apps fetch it for their previews.
func (h Pages) ShowPayPage(c echo.Context, link *sales.PayLink) error {
	return h.showPayPage(c, http.StatusOK, link)
}

func (h Pages) showPayPage(c echo.Context, status int, link *sales.PayLink) error {
	sale, err := h.readLinkPage(c, link)
	if err != nil {
		return err
	}
	if page.IsHTMX(c) { // a browser is running the page, which no preview does
		h.ShownCharges.Add(sale.LastShown())
	}
	return h.RenderPublicly(c, status, views.Pay(sale, status == http.StatusBadGateway))
}

// Pay gives the link a code. The customer is never told the provider's words, or what is wrong with the shop's account.
func (h Pages) Pay(c echo.Context, link *sales.PayLink) error {
	err := h.Checkout.PayLink(c.Request().Context(), link)
	if err == nil {
		return c.Redirect(http.StatusSeeOther, ui.PayPath(link, c.QueryParam("language")))
	} else if errs.AsError(err) == nil {
		return err
	}
	if link, err = h.Sales.LinkByToken(c.Request().Context(), link.Token); err != nil {
		return err
	}
	sale, err := h.readLinkPage(c, link)
	if err != nil {
		return err
	}
	dir, err := h.Connections.Directory(c.Request().Context())
	switch {
	case err != nil:
		return err
	case !sale.Payable() || sale.Stranded(dir) || sale.MayBePaid || sale.Live() != nil: // the page was behind, and now says so
		return c.Redirect(http.StatusSeeOther, ui.PayPath(link, c.QueryParam("language")))
	case sale.RestsUntil(calendar.At(h.DB.Now())) != 0:
		return h.showPayPage(c, http.StatusTooManyRequests, link)
	}
	return h.showPayPage(c, http.StatusBadGateway, link)
}

// StreamPayPage tells the page when its own link has changed, or a connection has.
func (h Pages) StreamPayPage(c echo.Context, link *sales.PayLink) error {
	topics := []storage.Topic{link.Topic(), storage.TopicDirectory}
	return h.StreamTopics(c, capacity.ForLink(link.Ref, c.RealIP()), topics, func() bool { return true })
}

// DownloadCode is the live code as a picture, which a bank's app can open from the phone's gallery.
func (h Pages) DownloadCode(c echo.Context, link *sales.PayLink) error {
	sale, err := h.readLinkPage(c, link)
	if err != nil {
		return err
	}
	dir, err := h.Connections.Directory(c.Request().Context())
	if err != nil {
		return err
	}
	live := sale.Live()
	if live == nil || !live.Waiting() || sale.Stranded(dir) || sale.MayBePaid {
		return c.Redirect(http.StatusSeeOther, link.Path())
	}
	return sendCodePicture(c, live)
}

func sendCodePicture(c echo.Context, charge *sales.Charge) error {
	picture, err := ui.QRPicture(charge.Code)
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="pay-`+charge.ReceiptCode()+`.png"`)
	return c.Blob(http.StatusOK, "image/png", picture)
}
