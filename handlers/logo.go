package handlers

import (
	"io"
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/views"
)

// uploaded is the content of a form's file, or nothing. The route's limit has already bounded it.
func uploaded(c echo.Context, field string) []byte {
	file, _, err := c.Request().FormFile(field)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	content, _ := io.ReadAll(file) // it is in memory
	return content
}

// LogoForm shows the shop's logo, and asks for another.
func (h SettingsPages) LogoForm(c echo.Context) error { return h.show(c, views.LogoForm(views.Form{})) }

// SaveLogo takes a PNG or JPEG.
func (h SettingsPages) SaveLogo(c echo.Context) error {
	if err := h.people.SaveLogo(c.Request().Context(), uploaded(c, "logo")); err != nil {
		return h.showAgain(c, err, views.LogoForm)
	}
	return h.Done(c, "/settings", tr(c, "Logo saved."))
}

// RemoveLogo removes it.
func (h SettingsPages) RemoveLogo(c echo.Context) error {
	if err := h.people.RemoveLogo(c.Request().Context()); err != nil {
		return err
	}
	return h.Done(c, "/settings", tr(c, "Logo removed."))
}

// ShowLogo is public. Its address changes with it, so browsers may keep it for good.
func (h SettingsPages) ShowLogo(c echo.Context) error {
	logo, err := h.people.Logo(c.Request().Context(), c.Param("digest"))
	if err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderCacheControl, "public, max-age=31536000, immutable")
	return c.Blob(http.StatusOK, logo.ContentType, logo.Image)
}
