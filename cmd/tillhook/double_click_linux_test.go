package main

import (
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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

	first, setup := click("pt_BR.UTF-8", `Ctrl\+C`)
	assert.Contains(t, first.out.String(), "Os dados da sua loja ficam em "+filepath.Join(home, "tillhook"))
	assert.Empty(t, first.log.String())
	second, again := click("C", "Tillhook is running")
	require.NoError(t, second.Wait())
	assert.Equal(t, setup, again)
	link, err := url.Parse(setup)
	require.NoError(t, err)
	webtest.NewVisitor(t, "http://"+link.Host).Open(link.Path).Submit("Create the admin", webtest.Fields{
		"shop_name": "S", "time_zone": "UTC", "name": "O", "email": "o@example.com", "password": webtest.Password,
	})
	first.kill()

	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", link.Host)
	require.NoError(t, err)
	third, moved := click("C", `Ctrl\+C`)
	assert.NotContains(t, moved, link.Host)
	owner := webtest.NewVisitor(t, moved)
	webtest.SignIn(owner, "o@example.com", webtest.Password)
	assert.True(t, webtest.IsSignedIn(owner))
	third.kill()
	require.NoError(t, taken.Close())
	_, kept := click("C", `Ctrl\+C`)
	assert.Equal(t, moved, kept)
}
