package ingest

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"sync/atomic"
	"time"
)

// RoomBytes is what all the requests that have a body may hold together, from their first byte to their answer.
const RoomBytes = 64 << 20

// shareFor is how full the room may be for a body of that size. What large ones cannot take is left for ordinary ones.
func shareFor(size int64) int64 {
	switch {
	case size <= 8<<10:
		return RoomBytes
	case size <= largeBody:
		return RoomBytes * 5 / 8
	}
	return RoomBytes * 3 / 8
}

const (
	largeBody = 64 << 10
	// Each value costs some hundred bytes once it is parsed.
	manyValues = 1000
	// What a header's line costs beyond its text.
	headerOverhead = 100
	turnWait       = 2 * time.Second
)

// ErrNoRoom says that the memory for requests is taken.
var ErrNoRoom = errors.New("too many requests are being read")

// Room bounds the memory that webhooks, forms and API calls take while they are read, parsed and stored.
type Room struct {
	taken atomic.Int64
	turn  chan struct{}
}

func newRoom() *Room { return &Room{turn: make(chan struct{}, 1)} }

// Read reads up to the limit of a request's body. Room is taken as bytes arrive, so one that only promises them holds little.
// Call leave once it has been answered, whatever the error.
func (r *Room) Read(request *http.Request, limit int64) (body []byte, leave func(), err error) {
	return r.read(request, limit, RoomBytes)
}

// ReadForm is Read for a form or an API call. However many of those there are, they leave some room for webhooks.
func (r *Room) ReadForm(request *http.Request, limit int64) (body []byte, leave func(), err error) {
	return r.read(request, limit, RoomBytes*7/8)
}

func (r *Room) read(request *http.Request, limit, ceiling int64) (body []byte, leave func(), err error) {
	var held int64
	leave = func() { r.taken.Add(-held) }
	most := limit
	if request.ContentLength >= 0 {
		most = min(limit, request.ContentLength+1) // with a byte in which to find the end
	}
	headers := int64(HeaderBytes(request.Header) + headerOverhead*HeaderLines(request.Header))
	more := headers
	for err == nil && int64(len(body)) < limit {
		if len(body) == cap(body) {
			size := min(max(4*int64(len(body)), 4<<10), max(most, int64(len(body))+1))
			more += size - int64(len(body))
			if r.taken.Add(more) > min(ceiling, shareFor(max(request.ContentLength, size-1, headers))) {
				r.taken.Add(-more - held)
				return nil, func() {}, ErrNoRoom
			}
			held, more, body = held+more, 0, append(make([]byte, 0, size), body...)
		}
		var n int
		n, err = request.Body.Read(body[len(body):cap(body)])
		body = body[:len(body)+n]
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return body, leave, err
}

// HeaderLines counts a name as often as it was sent.
func HeaderLines(header http.Header) (lines int) {
	for _, values := range header {
		lines += len(values)
	}
	return lines
}

// Parse runs work that parses the body. A large or crowded one takes many times its size, so those go one at a time.
func (r *Room) Parse(body []byte, work func() error) error {
	if len(body) <= largeBody && bytes.Count(body, []byte(","))+bytes.Count(body, []byte("&")) <= manyValues {
		return work()
	}
	select {
	case r.turn <- struct{}{}:
		defer func() { <-r.turn }()
		return work()
	case <-time.After(turnWait):
		return ErrNoRoom
	}
}

// AnswerUnread sends an answer at once, and then throws away the rest of the request:
// a sender that is cut off in mid-body may never read it.
func AnswerUnread(w http.ResponseWriter, request *http.Request, answer func() error) error {
	control := http.NewResponseController(w)
	_ = control.EnableFullDuplex() // HTTP/2 always is
	w.Header().Set("Connection", "close")
	err := answer()
	if control.Flush() == nil {
		_, _ = io.CopyN(io.Discard, request.Body, MaxBodyBytes) // the time for a request to arrive ends this too
	}
	return err
}
