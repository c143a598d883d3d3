package main

import (
	"cmp"
	"context"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"tillhook/handlers/app"
	"tillhook/models/connections"
)

// A shop that is started by a double click keeps where it is in its folder, and not in its database: a backup may be restored elsewhere.
const (
	// portFile lets bookmarks, installed tills and a tunnel go on working.
	portFile    = "port"
	addressFile = "address"
)

// kept is empty if there is no such file, as at first.
func kept(dataDir, file string) string {
	content, _ := os.ReadFile(filepath.Join(dataDir, file))
	return strings.TrimSpace(string(content))
}

// localURL is empty if a variable says where the shop is.
func (c *serveCommand) localURL() string {
	port := cmp.Or(c.Address.Listen, kept(c.Storage.DataDir, portFile))
	if !c.choosesItsAddress || port == "" {
		return ""
	}
	return "http://" + hostAndPort(port)
}

// useKeptAddress takes the one that was set under Settings. That leads to a tunnel on this computer, which says who is calling.
func (c *serveCommand) useKeptAddress() {
	if !c.choosesItsAddress {
		return
	}
	if address, err := connections.ReadPublicHTTPS(kept(c.Storage.DataDir, addressFile)); err == nil && address != "" {
		c.Address.PublicURL, c.TrustedProxies = address, cmp.Or(c.TrustedProxies, "127.0.0.1")
	}
	c.ownShop = &app.OwnShop{LocalURL: c.localURL(), KeepAddress: func(publicURL string) error {
		return os.WriteFile(filepath.Join(c.Storage.DataDir, addressFile), []byte(publicURL), 0o600)
	}}
}

// freePort tries last time's, then the usual one and those after it, and then any.
func freePort(ctx context.Context, dataDir string) (port string, err error) {
	ports := strings.Fields(kept(dataDir, portFile))
	for usual := 8080; usual < 8090; usual++ {
		ports = append(ports, strconv.Itoa(usual))
	}
	for _, port := range append(ports, "0") {
		var listener net.Listener
		if listener, err = listen(ctx, "TILLHOOK_LISTEN", "127.0.0.1:"+port); err == nil {
			_, port, _ = net.SplitHostPort(listener.Addr().String())
			_ = os.WriteFile(filepath.Join(dataDir, portFile), []byte(port), 0o600) // a full disk has its own message
			return port, listener.Close()
		}
	}
	return "", err
}
