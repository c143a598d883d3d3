package admin

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

// SwitchWiFi opens the port before it saves that it is on, and saves that it is off before it closes the port.
func (h Pages) SwitchWiFi(c echo.Context) error {
	on := c.FormValue("on") == "true"
	if on {
		if err := h.WiFi.Open(); err != nil {
			return err
		}
	}
	if err := h.People.SwitchWiFi(c.Request().Context(), on); err != nil {
		return err
	}
	if on {
		return h.Done(c, "/devices", page.Tr(c, "It is on. If the computer's firewall asks, allow Tillhook on private networks."))
	}
	h.WiFi.Close()
	return h.Done(c, "/devices", page.Tr(c, "It is off, and its devices are signed out."))
}

func (h Pages) DeviceCodeForm(c echo.Context) error {
	if !app.Directory(c).WiFiOn {
		return c.Redirect(http.StatusSeeOther, "/devices")
	}
	return h.Show(c, views.NewDeviceCode(ui.Form{}))
}

func (h Pages) MakeDeviceCode(c echo.Context) error {
	branch, err := app.Directory(c).ReadBranch(c.FormValue("branch_id"))
	if err != nil {
		return h.ShowAgain(c, err, views.NewDeviceCode)
	}
	token, code, err := h.People.MakeDeviceCode(c.Request().Context(), c.FormValue("name"), branch)
	if err == nil {
		err = h.WiFi.Open() // it may have failed at the start, or have been turned on at another replica
	}
	if err != nil {
		return h.ShowAgain(c, err, views.NewDeviceCode)
	}
	return h.Show(c, views.DeviceCode(code, h.WiFi.URLs(), "/enrol/"+token))
}
