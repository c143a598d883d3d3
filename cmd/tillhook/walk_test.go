package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestWalkAnOwnerFromNothingToAPaidCode(t *testing.T) {
	t.Parallel()
	for _, provider := range []string{"Safepay Raast", "Safefy"} {
		t.Run(provider, func(t *testing.T) {
			tab := webtest.NewBrowser(t)
			_, link := spawn(t, `http://\S+/setup/\w+`, "demo", "--empty", "--listen", "127.0.0.1:0")
			tab.Open(link[0])
			for _, field := range [][2]string{
				{"shop_name", "Corner shop"}, {"name", "Owner"}, {"email", "owner@example.com"}, {"password", webtest.Password},
			} {
				tab.Type("#"+field[0], field[1])
			}
			tab.Press("Create the admin")
			tab.Press("Later")
			tab.Press(provider)
			tab.Press("Connect")
			tab.Type("#amount", "940\r")
			assert.Contains(t, tab.ScanQR(), "940.00")
			tab.Press("Pay as the customer")
			tab.AwaitText("#sale", "Paid", "940.00")
			tab.Click("[popovertarget=sidebar].quiet")
			tab.Press("Webhooks")
			tab.AwaitText("tbody", "Valid", "Applied")
			tab.Press("Overview")
			tab.AwaitText("main", "940.00", "Success rate")
			assert.Empty(t, tab.Console.String())
		})
	}
}
