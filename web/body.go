package web

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/ingest"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/text"
)

// MaxFormBytes is the limit for the body of a form or an API request.
const MaxFormBytes = 256 << 10

const (
	mostDiscarded      = 64 << 20
	fileArrivalTimeout = 5 * time.Minute
)

// withBody reads the body into the room that webhooks share, and holds that until handle returns.
// fileBytes is what a file may add to it.
func (e entrance) withBody(c echo.Context, fileBytes int64, handle func(body []byte) error) error {
	request := c.Request()
	if request.ContentLength == 0 {
		return handle(nil)
	}
	if fileBytes > 0 { // only someone who has been let in comes this far, and a shop's uplink may be slow
		_ = http.NewResponseController(c.Response().Writer).SetReadDeadline(time.Now().Add(fileArrivalTimeout)) // not every writer has deadlines
	}
	body, leave, err := e.site.Ingest.Room.ReadForm(request, MaxFormBytes+fileBytes+1)
	defer leave()
	switch {
	case errors.Is(err, ingest.ErrNoRoom):
		return ingest.AnswerUnread(c.Response(), request, func() error { return answerBusy(c) })
	case err != nil:
		return app.BodyError(err)
	case int64(len(body)) > MaxFormBytes+fileBytes && fileBytes > 0:
		_, _ = io.CopyN(io.Discard, request.Body, mostDiscarded) // a browser that is cut off in mid-file shows no answer
		return errs.New(errs.CodeTooLarge, "",
			phrase.Say("That file is over the limit of {} MB, so nothing was saved.", strconv.FormatInt(fileBytes>>20, 10)))
	case int64(len(body)) > MaxFormBytes+fileBytes:
		return app.BodyError(&http.MaxBytesError{Limit: MaxFormBytes})
	}
	request.Body = io.NopCloser(bytes.NewReader(body))
	if err = handle(body); errors.Is(err, ingest.ErrNoRoom) {
		return answerBusy(c)
	}
	return err
}

func (e entrance) parseForm(c echo.Context, body []byte, takesAFile bool) error {
	return e.site.Ingest.Room.Parse(body, func() error {
		if err := c.Request().ParseForm(); err != nil {
			return app.BodyError(err)
		}
		if takesAFile { // with room for all of it, so that nothing goes to disk
			if err := c.Request().ParseMultipartForm(int64(len(body))); err != nil && !errors.Is(err, http.ErrNotMultipart) {
				return app.BodyError(err)
			}
		}
		if app.IsAtTheComputer(c) { // that one form rests on the phrase, and an https shop's cookie may not reach it
			return nil
		}
		return e.site.Sessions.CheckCSRF(c)
	})
}

// answerBusy draws no page, since that would read the database.
func answerBusy(c echo.Context) error {
	busy := phrase.Say("Tillhook is reading too many requests at once, so nothing was done. Try again in a moment.")
	kind, answer := echo.MIMETextPlainCharsetUTF8, []byte(page.Say(c, busy)+"\n")
	if strings.HasPrefix(c.Path(), apiPrefix) {
		fault := apiError{Code: errs.CodeUnavailable, Message: busy.Error()}
		kind, answer = echo.MIMEApplicationJSON, text.JSON(map[string]apiError{"error": fault})
	}
	c.Response().Header().Set(echo.HeaderRetryAfter, "1")
	c.Response().Header().Set(echo.HeaderContentLength, strconv.Itoa(len(answer)))
	return c.Blob(http.StatusServiceUnavailable, kind, answer)
}

// MaxHeaderLines is the most that a request may have. Each takes many times its size once it is read.
const MaxHeaderLines = 200

// refuseCrowdedHeaders closes the connection too, since waiting for its body would keep the headers in memory.
func refuseCrowdedHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if ingest.HeaderLines(request.Header) <= MaxHeaderLines {
			next.ServeHTTP(w, request)
			return
		}
		request.Header = http.Header{}
		w.Header().Set("Connection", "close")
		http.Error(w, fmt.Sprintf("A request may have up to %d header lines.", MaxHeaderLines), http.StatusRequestHeaderFieldsTooLarge)
	})
}
