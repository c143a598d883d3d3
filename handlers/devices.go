package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/storage"
	"tillhook/views"
)

// ListDevices shows the tablets on which a PIN works.
func (h PeoplePages) ListDevices(c echo.Context) error {
	devices, err := h.people.Devices(c.Request().Context())
	if err != nil {
		return err
	}
	withPIN, err := h.people.UsersWithPIN(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.Devices(devices, withPIN))
}

// NewDeviceForm asks what to call the device in hand.
func (h PeoplePages) NewDeviceForm(c echo.Context) error {
	return h.show(c, views.EnrolDevice(views.Form{}))
}

// EnrolDevice also signs the admin out, since they are about to hand the device over.
func (h PeoplePages) EnrolDevice(c echo.Context) error {
	token, err := h.people.EnrolDevice(c.Request().Context(), c.FormValue("name"), deviceToken(c))
	if err != nil {
		return h.showAgain(c, err, views.EnrolDevice)
	}
	c.SetCookie(h.sessions.lasting(deviceCookie, token, "/"))
	if err := h.sessions.end(c); err != nil {
		return err
	}
	return h.Done(c, pinPath, tr(c, "This device is enrolled, and you are signed out of it."))
}

// RevokeDevice stops PINs working there, and signs it out.
func (h PeoplePages) RevokeDevice(c echo.Context) error {
	if err := h.people.RevokeDevice(c.Request().Context(), PathID[storage.DeviceID](c)); err != nil {
		return err
	}
	return h.Done(c, "/devices", tr(c, "Revoked. Whoever was signed in there is signed out."))
}
