package desk

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/desk"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/views/pieces"
	"tillhook/views/ui"
)

// DownloadEvidence is a ZIP of what is copied for the provider, with the headers and the body of each delivery that is still kept.
func (h Pages) DownloadEvidence(c echo.Context) error {
	ctx := c.Request().Context()
	subject, err := h.Desk.Subject(ctx, app.ViewerOf(c), c.Param("id"))
	if err != nil {
		return err
	}
	evidence, err := h.Desk.Evidence(ctx, app.ViewerOf(c), subject)
	if err != nil {
		return err
	}
	if evidence == nil {
		return errs.NotFound("There is no such delivery.")
	}
	var archive bytes.Buffer
	if err := h.packEvidence(c, evidence, &archive); err != nil {
		return err
	}
	name := subject.ID + ".zip"
	if err := h.DB.Audit(ctx, "export.made", subject.ID, phrase.Verbatim(name)); err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="`+name+`"`)
	return c.Blob(http.StatusOK, "application/zip", archive.Bytes())
}

func (h Pages) packEvidence(c echo.Context, e *desk.Evidence, into io.Writer) error {
	ctx, files := c.Request().Context(), zip.NewWriter(into)
	add := func(name, content string) error {
		file, err := files.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: h.LocalNow(c)})
		if err == nil {
			_, err = io.WriteString(file, content)
		}
		return err
	}
	dir, err := h.Connections.Directory(ctx) // which by now has the endpoint of every delivery
	if err != nil {
		return err
	}
	reader := ui.WithFrame(ctx, ui.Frame{Language: page.LanguageOf(c), Now: h.LocalNow(c), Directory: dir})
	if err := add("summary.txt", pieces.ForTheProvider(reader, e)); err != nil {
		return err
	}
	packed := map[storage.DeliveryID]bool{} // a replay has the content of its first arrival
	for _, d := range e.Deliveries {
		if packed[d.FirstID()] {
			continue
		}
		packed[d.FirstID()] = true
		message, err := h.History.Message(ctx, d)
		if errors.Is(err, ledger.ErrBodyPruned) {
			continue
		}
		if err != nil {
			return err
		}
		name := d.FirstID().String()
		if err := errors.Join(add(name+".headers.txt", e.Headers(message)),
			add(name+".body.txt", e.WithoutSecrets(string(message.Body)))); err != nil {
			return err
		}
	}
	return files.Close()
}
