package ingest

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"tillhook/models/ledger"
	"tillhook/models/providers"
)

// MaxHeaderBytes is the most that a request's headers may come to.
const MaxHeaderBytes = 32 << 10

// HeaderBytes is the size of the headers as they were sent.
func HeaderBytes(header http.Header) int {
	size := 0
	for name, values := range header {
		for _, value := range values {
			size += len(name) + len(": ") + len(value) + len("\r\n")
		}
	}
	return size
}

// ServeHook is the handler of an endpoint's URL. Its answers never tell the sender a cause.
func (p *Pipeline) ServeHook(c echo.Context) error {
	request := c.Request()
	// net/http allows 4 KiB more than it is told to.
	if HeaderBytes(request.Header) > MaxHeaderBytes {
		return answer(c, http.StatusRequestHeaderFieldsTooLarge)
	}
	endpoint, err := p.Endpoint(request.Context(), c.Param("token"))
	if err != nil {
		return p.turnAway(c, err)
	}
	hook := Webhook{Message: providers.Message{Header: request.Header}, Address: c.RealIP(), Size: request.ContentLength}
	if hook.Size <= MaxBodyBytes {
		var leave func()
		hook.Body, leave, err = p.Room.Read(request, MaxBodyBytes+1)
		defer leave()
		if errors.Is(err, ErrNoRoom) {
			return AnswerUnread(c.Response(), request, func() error { return p.turnAway(c, err) })
		} else if err != nil {
			panic(http.ErrAbortHandler) // it never arrived whole; closing the connection makes the sender retry
		}
		if hook.Size = int64(len(hook.Body)); hook.Size > MaxBodyBytes {
			hook.Body = nil
		}
	}
	delivery, err := p.Receive(request.Context(), endpoint, hook)
	if err != nil {
		return p.turnAway(c, err)
	}
	return answer(c, StatusOf(delivery))
}

// StatusOf is the HTTP status with which a webhook was answered.
func StatusOf(d *ledger.Delivery) int {
	switch d.Cause {
	case "":
		return http.StatusOK
	case providers.Disabled, providers.AddressRefused:
		return http.StatusForbidden
	case providers.TooLarge:
		return http.StatusRequestEntityTooLarge
	default:
		return http.StatusUnauthorized
	}
}

func (p *Pipeline) turnAway(c echo.Context, err error) error {
	p.metrics.NotStored(statusOfFailure(err))
	return answer(c, statusOfFailure(err))
}

// statusOfFailure makes our own failures 503, since a provider may not retry a 4xx.
func statusOfFailure(err error) int {
	switch {
	case errors.Is(err, ErrUnknownEndpoint):
		return http.StatusNotFound
	case errors.Is(err, ErrTooManyRejected):
		return http.StatusTooManyRequests
	default:
		return http.StatusServiceUnavailable
	}
}

func answer(c echo.Context, status int) error {
	switch status {
	case http.StatusServiceUnavailable:
		c.Response().Header().Set(echo.HeaderRetryAfter, "1")
	case http.StatusTooManyRequests:
		c.Response().Header().Set(echo.HeaderRetryAfter, "60")
	}
	words := http.StatusText(status) + "\n"
	c.Response().Header().Set(echo.HeaderContentLength, strconv.Itoa(len(words))) // so that it is whole once it is flushed
	return c.String(status, words)
}
