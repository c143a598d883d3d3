package admin

import (
	"cmp"
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/people"
	"tillhook/models/storage"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

func (h Pages) ListDevices(c echo.Context) error {
	devices, err := h.People.Devices(c.Request().Context())
	if err != nil {
		return err
	}
	holders, err := h.People.PINHolders(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.Devices(devices, holders, h.WiFi.URLs()))
}

func (h Pages) NewDeviceForm(c echo.Context) error {
	return h.Show(c, views.EnrolDevice(ui.Form{}))
}

// EnrolDevice also signs the admin out, since they are about to hand the device over.
func (h Pages) EnrolDevice(c echo.Context) error {
	branch, err := app.Directory(c).ReadBranch(c.FormValue("branch_id"))
	if err != nil {
		return h.ShowAgain(c, err, views.EnrolDevice)
	}
	token, err := h.People.EnrolDevice(c.Request().Context(), c.FormValue("name"), branch, h.Sessions.Token(c, page.DeviceCookie))
	if err != nil {
		return h.ShowAgain(c, err, views.EnrolDevice)
	}
	if err := cmp.Or(h.Sessions.GiveToken(c, page.DeviceCookie, token), h.Sessions.End(c)); err != nil {
		return err
	}
	return h.Done(c, page.PinPath, page.Tr(c, "This device is enrolled, and you are signed out of it."))
}

func (h Pages) WithDevice(handler func(echo.Context, *people.Device) error) echo.HandlerFunc {
	return app.With(handler, func(c echo.Context) (*people.Device, error) {
		return h.People.Device(c.Request().Context(), app.PathID[storage.DeviceID](c))
	})
}

func (h Pages) MoveDeviceForm(c echo.Context, device *people.Device) error {
	return h.Show(c, views.MoveDevice(device, page.Prefilled(url.Values{"branch_id": {device.BranchID.String()}})))
}

func (h Pages) MoveDevice(c echo.Context, device *people.Device) error {
	branch, err := app.Directory(c).ReadBranch(c.FormValue("branch_id"))
	if err == nil {
		err = h.People.MoveDevice(c.Request().Context(), device, branch, app.Directory(c).BranchName(branch))
	}
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.MoveDevice(device, form) })
	}
	return h.Done(c, "/devices", page.Tr(c, "Saved."))
}

func (h Pages) RevokeDeviceForm(c echo.Context, device *people.Device) error {
	return h.Show(c, views.RevokeDevice(device))
}

// RevokeDevice stops PINs working there, and signs it out.
func (h Pages) RevokeDevice(c echo.Context) error {
	if err := h.People.RevokeDevice(c.Request().Context(), app.PathID[storage.DeviceID](c)); err != nil {
		return err
	}
	return h.Done(c, "/devices", page.Tr(c, "Revoked. Whoever was signed in there is signed out."))
}
