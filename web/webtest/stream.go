package webtest

import (
	"bufio"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Stream is a page's stream of changes. Until it is read, it is also a browser that has stalled.
type Stream struct {
	Header http.Header

	t     testing.TB
	lines *bufio.Scanner
}

// Stream opens one, until the test ends.
func (v *Visitor) Stream(path string) *Stream {
	v.t.Helper()
	request, err := http.NewRequestWithContext(v.t.Context(), http.MethodGet, v.base+path, nil)
	require.NoError(v.t, err)
	response, err := (&http.Client{Jar: v.jar, Timeout: 2 * Patience}).Do(request) //nolint:bodyclose // the test's end does
	require.NoError(v.t, err)
	require.Equal(v.t, "text/event-stream", response.Header.Get("Content-Type"))
	return &Stream{response.Header, v.t, bufio.NewScanner(response.Body)}
}

// Await reads until the topic has changed, and returns the line that says so.
func (s *Stream) Await(topic string) string {
	s.t.Helper()
	for s.lines.Scan() {
		if strings.HasPrefix(s.lines.Text(), "data:") && strings.Contains(s.lines.Text(), topic) {
			return s.lines.Text()
		}
	}
	require.Fail(s.t, "the stream ended", "before %s changed: %v", topic, s.lines.Err())
	return ""
}

// AwaitEnd reads until the server has closed it properly.
func (s *Stream) AwaitEnd() {
	s.t.Helper()
	for open := true; open; {
		open = s.lines.Scan()
	}
	require.NoError(s.t, s.lines.Err())
}
