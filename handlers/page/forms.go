package page

import (
	"cmp"
	"io"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/views/ui"
)

// Uploaded is the content of a form's file, or nothing. The route's limit has already bounded it.
func Uploaded(c echo.Context, field string) []byte {
	file, _, err := c.Request().FormFile(field)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	content, _ := io.ReadAll(file) // it is in memory
	return content
}

func Prefilled(values url.Values) ui.Form { return ui.Form{Values: values} }

func ShopFromForm(c echo.Context) people.Shop {
	zone := cmp.Or(c.FormValue("listed_zone"), c.FormValue("time_zone"))
	return people.Shop{Name: c.FormValue("shop_name"), TimeZone: zone, Language: people.Language(c.FormValue("language"))}
}

// LocalPath keeps a return address on this site. Browsers read a backslash as a slash, and skip tabs.
func LocalPath(next string) string {
	if _, err := url.Parse(next); err != nil || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) {
		return "/"
	}
	return next
}
