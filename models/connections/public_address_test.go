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

func TestWhichURLsACustomersPhoneCanOpen(t *testing.T) {
	for url, can := range map[string]bool{
		"http://pay.example.com": true, "https://shop.tail1234.ts.net": true, "http://203.0.113.5:8080": true,
		"http://127.0.0.1:8080": false, "http://localhost:8080": false, "http://laptop:8080": false, "http://10.0.0.5": false,
		"http://100.101.102.103": false, "http://169.254.3.4": false, "http://[fd00::2]": false, "https://Till.LOCAL.": false,
		"https://till.lan": false, "https://till.home.arpa": false, "https://pay.shop.internal": false, "": false,
	} {
		assert.Equal(t, can, connections.IsPublic(url), url)
	}
}
