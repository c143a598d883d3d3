package signin

import (
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/models"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	views "tillhook/views/signin"
	"tillhook/views/ui"
)

var errUploadTooLarge = errs.InField("file", phrase.Say("That file is over {} GB. Restore it with the command `tillhook restore`.",
	strconv.Itoa(views.MostUploadedGB)))

// mayRestore fails unless this is a new install, and its set-up link was used.
func (h Pages) mayRestore(c echo.Context) error {
	if err := h.People.CheckSetupToken(c.Request().Context(), c.Param("token")); err != nil {
		return err
	}
	if h.Restoring == nil {
		return errs.Conflict("", "A shop can be restored here only on SQLite.")
	}
	dir, err := h.Connections.Directory(c.Request().Context())
	if err == nil && len(dir.EveryConnectionID()) > 0 {
		return errs.Conflict("", "This install already has a connection, so nothing can be restored over it. Start a new one in another folder.")
	}
	return err
}

func (h Pages) RestoreForm(c echo.Context) error {
	if err := h.mayRestore(c); err != nil {
		return err
	}
	return h.Show(c, views.Restore(ui.Form{}))
}

// Restore checks a copy as it arrives, and then has the server start again on it.
func (h Pages) Restore(c echo.Context) error {
	if err := h.mayRestore(c); err != nil {
		return err
	}
	const most, longestUpload = views.MostUploadedGB * 1e9, 2 * time.Hour
	request := c.Request()
	_ = http.NewResponseController(c.Response().Writer).SetReadDeadline(time.Now().Add(longestUpload)) // not every writer has deadlines
	request.Body, request.PostForm = http.MaxBytesReader(c.Response(), request.Body, most), url.Values{}
	if request.ContentLength > most {
		return h.ShowAgain(c, errUploadTooLarge, views.Restore)
	}
	restored, err := h.takeUpload(c)
	if err != nil {
		_, _ = io.Copy(io.Discard, request.Body) // a browser that is cut off in mid-file shows no answer
		return h.ShowAgain(c, err, views.Restore)
	}
	return h.Show(c, views.Restored(restored.AsOf))
}

func (h Pages) takeUpload(c echo.Context) (models.Restored, error) {
	typed, file, err := phraseAndFile(c.Request())
	if err != nil {
		return models.Restored{}, err
	}
	c.Request().PostForm.Set("phrase", typed) // so that a refusal does not have it typed again
	staged, restored, err := models.StageUpload(c.Request().Context(), h.Restoring.Options, file, file.FileName(), typed)
	if err != nil && errs.AsError(err) == nil { // such as a newer schema, or a full disk
		err = errs.InField("file", err)
	}
	if err != nil {
		return restored, err
	}
	if err := h.mayRestore(c); err != nil { // the upload may have taken long
		staged.Discard()
		return restored, err
	}
	if !h.Restoring.StartOn(staged) {
		staged.Discard()
		return restored, errs.Conflict("", "Another copy is being restored.")
	}
	return restored, nil
}

// phraseAndFile reads the form up to its file, which comes last.
func phraseAndFile(request *http.Request) (typed string, file *multipart.Part, err error) {
	const mostFields, longestField = 4, 1000
	form, err := request.MultipartReader()
	for fields := 0; err == nil && fields < mostFields; fields++ {
		if file, err = form.NextPart(); err == nil && file.FormName() == "file" {
			return typed, file, nil
		} else if err == nil && file.FormName() == "phrase" {
			value, _ := io.ReadAll(io.LimitReader(file, longestField)) // the next part fails too
			typed = string(value)
		}
	}
	return "", nil, errs.Invalid("file", "Choose a file.")
}
