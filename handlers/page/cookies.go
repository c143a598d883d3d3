package page

import (
	"net/http"
	"time"

	"github.com/gorilla/sessions"
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
)

const (
	ThemeCookie = "theme"
	PinPath     = "/sign-in/pin"
)

// TokenCookie is a lasting cookie by which a browser is known.
type TokenCookie struct{ name, path string }

var (
	DeviceCookie = TokenCookie{"tillhook_device", "/"}
	ScreenCookie = TokenCookie{"tillhook_screen", "/pos"}
)

// Token is empty unless the browser has been given one. It may since have been revoked.
func (s *Sessions) Token(c echo.Context, which TokenCookie) (token string) {
	cookie, err := c.Cookie(which.name + s.suffix)
	if err != nil {
		return ""
	}
	if s.wifiTokens == nil {
		return cookie.Value
	}
	_ = s.wifiTokens.Decode(which.name, cookie.Value, &token) // any other gives none
	return token
}

// GiveToken encrypts one that crosses the Wi-Fi, so that whoever reads it there can use it nowhere else.
func (s *Sessions) GiveToken(c echo.Context, which TokenCookie, token string) (err error) {
	if s.wifiTokens != nil {
		if token, err = s.wifiTokens.Encode(which.name, token); err != nil {
			return err
		}
	}
	c.SetCookie(s.Lasting(which.name+s.suffix, token, which.path))
	return nil
}

// Forget removes a lasting cookie of the whole site.
func (s *Sessions) Forget(c echo.Context, name string) {
	cookie := s.Lasting(name, "", "/")
	cookie.MaxAge = -1
	c.SetCookie(cookie)
}

func (s *Sessions) ForgetDevice(c echo.Context) { s.Forget(c, DeviceCookie.name+s.suffix) }

// Lasting is a cookie as guarded as the session's, that outlives it.
func (s *Sessions) Lasting(name, value, path string) *http.Cookie {
	cookie := sessions.NewCookie(name, value, s.cookies.Options)
	cookie.Path, cookie.MaxAge, cookie.Expires = path, longestCookieAge, time.Time{}
	return cookie
}

// Device is the enrolled one that the request comes from.
func (s *Sessions) Device(c echo.Context) (*people.Device, error) {
	return s.people.DeviceByToken(c.Request().Context(), s.Token(c, DeviceCookie), s.OverWiFi())
}
