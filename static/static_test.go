package static_test

import (
	"compress/gzip"
	"io"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/static"
)

func TestTextIsPackedForBrowsersThatTakeThat(t *testing.T) {
	get := func(accepted string) *httptest.ResponseRecorder {
		request, answer := httptest.NewRequestWithContext(t.Context(), "GET", static.URL("app.css"), nil), httptest.NewRecorder()
		request.Header.Set("Accept-Encoding", accepted)
		static.Handler().ServeHTTP(answer, request)
		return answer
	}
	plain, packed := get("br, gzip;q=0"), get("gzip, deflate, br")
	assert.Equal(t, []string{"", "gzip"}, []string{plain.Header().Get("Content-Encoding"), packed.Header().Get("Content-Encoding")})
	assert.Less(t, packed.Body.Len(), plain.Body.Len()/3)
	unpacker, err := gzip.NewReader(packed.Body)
	require.NoError(t, err)
	unpacked, err := io.ReadAll(unpacker)
	require.NoError(t, err)
	assert.Equal(t, plain.Body.Bytes(), unpacked)
}
