package ingest

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFormsLeaveRoomForWebhooks(t *testing.T) {
	room, body := newRoom(), strings.Repeat("x", 4000)
	request := func() *http.Request {
		return httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", strings.NewReader(body))
	}
	var err error
	for err == nil {
		_, _, err = room.ReadForm(request(), MaxBodyBytes)
	}
	require.ErrorIs(t, err, ErrNoRoom)
	for range 1000 {
		_, _, err = room.Read(request(), MaxBodyBytes)
		require.NoError(t, err)
	}
}
