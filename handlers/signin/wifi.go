package signin

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/errs"
	views "tillhook/views/signin"
)

// EnrolForm uses nothing up, since a camera's app may open the address only for a preview.
func (h Pages) EnrolForm(c echo.Context) error {
	code, err := h.People.DeviceCode(c.Request().Context(), c.Param("token"))
	if err != nil {
		return h.afterUsedCode(c, err)
	}
	return h.Show(c, views.EnrolOverWiFi(code))
}

func (h Pages) EnrolByCode(c echo.Context) error {
	token, err := h.People.EnrolByCode(c.Request().Context(), c.Param("token"), h.Sessions.Token(c, page.DeviceCookie))
	if err != nil {
		return h.afterUsedCode(c, err)
	}
	if err := h.Sessions.GiveToken(c, page.DeviceCookie, token); err != nil {
		return err
	}
	if dir, err := h.Connections.RecentDirectory(c.Request().Context()); err == nil {
		page.ShowIn(c, dir.Shop.Language) // as the next page is
	}
	return h.Done(c, page.PinPath, page.Tr(c, "This device is enrolled. Add this page to its home screen, or bookmark it."))
}

// afterUsedCode lets the device that used it go on, as its owner will scan the same code again to get back.
func (h Pages) afterUsedCode(c echo.Context, err error) error {
	if !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	if _, notEnrolled := h.Sessions.Device(c); notEnrolled == nil {
		return c.Redirect(http.StatusSeeOther, "/till")
	}
	return h.Render(c, http.StatusNotFound, views.NotEnrolled(page.Say(c, errs.AsError(err).Message)))
}

// OnlyEnrolled stands before all else that the Wi-Fi way in serves, since the shop's customers may be on the same network.
func (h Pages) OnlyEnrolled(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		_, err := h.Sessions.Device(c)
		switch {
		case errs.HasCode(err, errs.CodeNotFound) && page.IsHTMX(c): // a page that is open must not go on showing its sale
			c.Response().Header().Set("HX-Redirect", "/")
			return c.NoContent(http.StatusUnauthorized)
		case errs.HasCode(err, errs.CodeNotFound):
			return h.Render(c, http.StatusForbidden, views.NotEnrolled(page.Tr(c,
				"An admin can enrol it on the shop's computer, under Settings, then Shared tills.")))
		case err != nil:
			return err
		}
		return next(c)
	}
}

// LeadTo is for an address that means another page over the Wi-Fi.
func LeadTo(path string) echo.HandlerFunc {
	return func(c echo.Context) error { return c.Redirect(http.StatusSeeOther, path) }
}
