package main

import (
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest"
)

func TestADoubleClickOpensTheUsersOwnShop(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	visits := filepath.Join(home, "visits")
	require.NoError(t, os.WriteFile(filepath.Join(home, "xdg-open"), []byte("#!/bin/sh\necho \"$1\" >>"+visits+"\n"), 0o700))
	click := func(language, until string) (*process, string) {
		_ = os.Remove(visits) // there is none at first
		p, _ := spawnWith(t, []string{"XDG_CONFIG_HOME=" + home, "PATH=" + home, "LC_ALL=" + language, "LANGUAGE=" + language}, until)
		var opened []byte
		webtest.WaitFor(t, "the browser", func() bool {
			opened, _ = os.ReadFile(visits)
			return strings.HasSuffix(string(opened), "\n")
		})
		return p, strings.TrimSpace(string(opened))
	}

	dataDir := filepath.Join(home, "tillhook")
	fails := func(args ...string) string {
		command := exec.CommandContext(t.Context(), os.Args[0], args...)
		command.Env = []string{"XDG_CONFIG_HOME=" + home, beTillhook + "=1"}
		output, err := command.CombinedOutput()
		require.Error(t, err)
		return string(output)
	}

	first, setup := click("pt_BR.UTF-8", `Ctrl\+C`)
	assert.Contains(t, first.out.String(), "Os dados da sua loja ficam em "+dataDir)
	assert.Empty(t, first.log.String())
	second, again := click("C", "Tillhook is running")
	require.NoError(t, second.Wait())
	assert.Equal(t, setup, again)
	link, err := url.Parse(setup)
	require.NoError(t, err)
	webtest.NewVisitor(t, "http://"+link.Host).Open(link.Path).Submit("Create the admin", webtest.Fields{
		"shop_name": "S", "time_zone": "UTC", "name": "O", "email": "o@example.com", "password": webtest.Password,
	})
	require.NoError(t, first.Process.Signal(syscall.SIGHUP))
	require.NoError(t, first.Wait(), "closing the window is a clean stop")
	for _, args := range [][]string{{"key", "reset"}, {"restore", visits}} {
		assert.Contains(t, fails(args...), "your shop is in "+dataDir)
	}

	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", link.Host)
	require.NoError(t, err)
	third, moved := click("C", `Ctrl\+C`)
	assert.NotContains(t, moved, link.Host)
	owner := webtest.NewVisitor(t, moved)
	webtest.SignIn(owner, "o@example.com", webtest.Password)
	assert.True(t, webtest.IsSignedIn(owner))
	third.kill()
	require.NoError(t, taken.Close())
	require.NoError(t, os.WriteFile(filepath.Join(dataDir, addressFile), []byte("https://shop.example.com"), 0o600))
	_, kept := click("C", `Ctrl\+C`)
	assert.Equal(t, moved, kept, "its own computer needs no tunnel")
	_, again = click("C", "Tillhook is running")
	assert.Equal(t, moved, again)
	invitation := owner.Open("/people/invite").Submit("Make the link", webtest.Fields{"email": "c@example.com", "role": "cashier"})
	assert.Contains(t, invitation.Words("#shown-once"), "https://shop.example.com/welcome/")
	for secure, header := range map[bool]http.Header{false: nil, true: {"X-Forwarded-For": {"203.0.113.9"}}} {
		assert.Equal(t, secure, strings.Contains(webtest.Send(t, "GET", moved+"/sign-in", header, "").Header.Get("Set-Cookie"), "Secure"))
	}
	owner.Open("/settings/address/change").Submit("Check it and save", webtest.Fields{"current": webtest.Password})
	address, err := os.ReadFile(filepath.Join(dataDir, addressFile))
	require.NoError(t, err)
	assert.Empty(t, address)

	_, err = storage.QuerySQLite(t.Context(), filepath.Join(dataDir, storage.SQLiteFile),
		"DELETE FROM goose_db_version WHERE version_id = (SELECT MAX(version_id) FROM goose_db_version)")
	require.NoError(t, err)
	assert.Contains(t, fails(), "an older Tillhook is still running")
}
