package webtest

import (
	"net/url"

	"github.com/stretchr/testify/require"
)

// PIN is that of everyone who has called SetPIN.
const PIN = "7391"

func SetPIN(v *Visitor) {
	v.Open("/account/pin").Submit("Set the PIN", Fields{"pin": PIN, "current": Password})
}

func EnterPIN(device *Visitor, name string) Document {
	return device.Open("/sign-in/pin").Follow(name).Submit("Open the till", Fields{"pin": PIN})
}

// DeviceCode turns the Wi-Fi way in on, and gives that way's URL and the path of a new code.
func DeviceCode(admin *Visitor, name string) (base, path string) {
	devices := admin.Open("/devices")
	if devices.Find(`a[href="/devices/code"]`).Length() == 0 {
		devices = devices.Submit("Turn it on", nil)
	}
	code, err := url.Parse(devices.Follow("Add a phone or tablet").Submit("Make the code", Fields{"name": name}).Words("[data-enrols]"))
	require.NoError(admin.t, err)
	return "http://" + code.Host, code.Path
}

// WiFiDevice has been enrolled by its code, and has nobody signed in.
func WiFiDevice(admin *Visitor, name string) *Visitor {
	base, path := DeviceCode(admin, name)
	device := NewVisitor(admin.t, base)
	require.Equal(admin.t, "/sign-in/pin", device.Open(path).Submit("Enrol this device", nil).URL.Path)
	return device
}

// Base is the URL that the visitor is at.
func (v *Visitor) Base() string { return v.base }
