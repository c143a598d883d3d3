package admin

import (
	"context"
	"io"
	"mime"
	"net/http"
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/backups"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

func (h Pages) ShowBackups(c echo.Context) error {
	overview, err := h.Backups.Overview(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.Backups(overview, h.DB.IsSQLite()))
}

// confirmPassword comes before anything that could take the shop's data elsewhere.
func (h Pages) confirmPassword(c echo.Context) error {
	return h.People.ConfirmPassword(c.Request().Context(), app.SessionOf(c).User, "current", c.FormValue("current"))
}

func (h Pages) backUpSoon(c echo.Context) {
	h.Outlive(c.Request().Context(), func(ctx context.Context) { h.Jobs.BackUp(ctx, true) })
}

func (h Pages) BackUpNow(c echo.Context) error {
	h.backUpSoon(c)
	return h.Done(c, ui.BackupsPath, page.Tr(c, "A backup is being made."))
}

func (h Pages) DownloadForm(c echo.Context) error { return h.Show(c, views.DownloadShop(ui.Form{})) }

// Download answers with the whole shop, encrypted.
func (h Pages) Download(c echo.Context) error {
	err := h.confirmPassword(c)
	if err == nil {
		err = h.Backups.Download(c.Request().Context(), func(name string) io.Writer {
			c.Response().Header().Set(echo.HeaderContentType, echo.MIMEOctetStream)
			c.Response().Header().Set(echo.HeaderContentDisposition, mime.FormatMediaType("attachment", map[string]string{"filename": name}))
			return c.Response()
		})
	}
	if err != nil && c.Response().Committed {
		panic(http.ErrAbortHandler) // so that the browser does not keep a part as the whole
	} else if err != nil {
		return h.ShowAgain(c, err, views.DownloadShop)
	}
	return nil
}

// PlaceForm asks for a folder or, if isBucket, a bucket.
func (h Pages) PlaceForm(isBucket bool) echo.HandlerFunc {
	return func(c echo.Context) error {
		overview, err := h.Backups.Overview(c.Request().Context())
		if err != nil {
			return err
		}
		values := url.Values{}
		if p := overview.Place; p != nil {
			values = url.Values{"folder": {p.Folder}, "address": {p.Bucket.Address}, "bucket": {p.Bucket.Name}, "key_id": {p.Bucket.KeyID}}
		}
		return h.Show(c, views.Place(isBucket, page.Prefilled(values)))
	}
}

func (h Pages) SavePlace(isBucket bool) echo.HandlerFunc {
	return func(c echo.Context) error {
		typed := backups.Place{Folder: c.FormValue("folder"), Bucket: backups.Bucket{
			Address: c.FormValue("address"), Name: c.FormValue("bucket"), KeyID: c.FormValue("key_id"), Secret: c.FormValue("secret"),
		}}
		err := h.confirmPassword(c)
		if err == nil {
			err = h.Backups.SavePlace(c.Request().Context(), typed, isBucket, h.Jobs.Outward)
		}
		if err != nil {
			return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.Place(isBucket, form) })
		}
		h.backUpSoon(c)
		return h.Done(c, ui.BackupsPath, page.Tr(c, "Saved. The first copy is being made."))
	}
}

func (h Pages) StopCopiesForm(c echo.Context) error { return h.Show(c, views.StopCopies(ui.Form{})) }

func (h Pages) StopCopies(c echo.Context) error {
	err := h.confirmPassword(c)
	if err == nil {
		err = h.Backups.RemovePlace(c.Request().Context())
	}
	if err != nil {
		return h.ShowAgain(c, err, views.StopCopies)
	}
	return h.Done(c, ui.BackupsPath, page.Tr(c, "No more daily copies are made."))
}

func (h Pages) TakeOverForm(c echo.Context) error {
	if !app.Directory(c).OnlyACopy {
		return c.Redirect(http.StatusSeeOther, ui.BackupsPath)
	}
	return h.Show(c, views.TakeOver())
}

// TakeOver makes a restored copy the shop.
func (h Pages) TakeOver(c echo.Context) error {
	if err := h.Upkeep.ConfirmOldShopStopped(c.Request().Context()); err != nil {
		return err
	}
	return h.Done(c, "/connections", page.Tr(c, "This is now the shop. If its address has changed, Raast's webhook follows within a minute."))
}

// ListMissingSecrets asks for what a reset of the key has cleared.
func (h Pages) ListMissingSecrets(c echo.Context) error {
	missing, err := h.Reports.MissingSecrets(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.MissingSecrets(missing))
}
