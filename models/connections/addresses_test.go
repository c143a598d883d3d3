package connections

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhichURLsAProviderCanCall(t *testing.T) {
	for _, url := range []string{
		"http://pay.example.com", "https://localhost:8443", "https://192.168.1.5", "https://[::1]", "https://till.local",
	} {
		assert.False(t, IsPublicHTTPS(url), url)
	}
	assert.True(t, IsPublicHTTPS("https://pay.example.com"))
}
