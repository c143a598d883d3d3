package connections_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/connections"
)

func TestWhichURLsAProviderCanCall(t *testing.T) {
	for _, url := range []string{
		"http://pay.example.com", "https://localhost:8443", "https://192.168.1.5", "https://[::1]", "https://till.local",
	} {
		assert.False(t, connections.IsPublicHTTPS(url), url)
	}
	assert.True(t, connections.IsPublicHTTPS("https://pay.example.com"))
}
