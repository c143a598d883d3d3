package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

func TestAShopsOwnTestsRunAgainstTheDemo(t *testing.T) {
	t.Parallel()
	ctx, stop := context.WithTimeout(t.Context(), 5*time.Minute)
	defer stop()
	printed, out := io.Pipe()
	go func() {
		run(ctx, []string{"demo", "--json", "--listen", "127.0.0.1:0"}, console{out: out, log: io.Discard})
		assert.NoError(t, out.Close())
	}()
	lines := bufio.NewReader(printed)
	line, err := lines.ReadBytes('\n')
	require.NoError(t, err)
	defer func() {
		stop()
		rest, _ := io.ReadAll(lines)
		assert.Empty(t, string(rest), "it prints one line")
	}()
	var demo struct{ URL, Token string }
	require.NoError(t, json.Unmarshal(line, &demo))

	t.Run("every provider plays the customer", func(t *testing.T) {
		playEveryCustomer(t, &webtest.API{T: t, URL: demo.URL, Token: demo.Token})
	})
	t.Run("the shop in the docs", func(t *testing.T) { runTheDocsShop(ctx, t, demo.URL, demo.Token) })
}

func playEveryCustomer(t *testing.T, api *webtest.API) {
	connections := map[string]string{}
	for _, c := range api.List("/connections") {
		connections[c.Provider] = c.ID
	}
	for provider, charge := range map[string]webtest.JSON{
		"raast": {"kind": "qr"}, "safefy": {"kind": "qr"}, "safepays": {"kind": "invoice", "email": "buyer@example.com"},
	} {
		charge["connection_id"], charge["amount"] = connections[provider], 5000
		for want, play := range map[string]webtest.JSON{
			"paid": {"action": "pay"}, "underpaid": {"action": "pay", "amount": 4000}, "failed": {"action": "fail"}, "expired": {"action": "expire"},
		} {
			path := "/charges/" + api.Expect(201, "POST", "/charges", charge).ID
			if provider == "safepays" && (want == "failed" || want == "expired") { // its invoice can still be paid
				api.Expect(202, "POST", path+"/simulate", play)
				continue
			}
			assert.Equal(t, want, api.Expect(202, "POST", path+"/simulate", play).State, provider)
			api.Expect(409, "POST", path+"/simulate", webtest.JSON{"action": "pay"})
		}
	}
}

func runTheDocsShop(ctx context.Context, t *testing.T, address, token string) {
	if _, err := exec.LookPath("node"); err != nil && os.Getenv("TILLHOOK_TEST_ALL") == "" {
		t.Skip("Node.js is not installed")
	}
	page, err := os.ReadFile("../../docs/shop.md")
	require.NoError(t, err)
	blocks, folder := regexp.MustCompile("(?s)```js\n(.*?)```").FindAllSubmatch(page, -1), t.TempDir()
	require.Len(t, blocks, 2)
	for i, name := range []string{"shop.mjs", "shop.test.mjs"} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), blocks[i][1], 0o600))
	}
	free, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, free.Close())
	node := exec.CommandContext(ctx, "node", "shop.test.mjs")
	node.Dir, node.Env = folder, []string{"TILLHOOK=" + address, "TOKEN=" + token, fmt.Sprint("PORT=", free.Addr().(*net.TCPAddr).Port)}
	said, err := node.CombinedOutput()
	require.NoError(t, err, string(said))
	assert.Equal(t, "Your order is paid.", strings.TrimSpace(string(said)))
}
