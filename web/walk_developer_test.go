package web_test

import (
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// examples are a doc's blocks of code in a language.
func examples(t *testing.T, doc, language string) (script string) {
	content, err := os.ReadFile("../docs/" + doc)
	require.NoError(t, err)
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(content), -1) {
		script += block[1]
	}
	require.NotEmpty(t, script)
	return script
}

func shell(t *testing.T, script string, env ...string) (string, error) {
	for _, tool := range []string{"sh", "curl", "openssl"} {
		if _, err := exec.LookPath(tool); err != nil {
			webtest.Skip(t, "needs "+tool)
		}
	}
	command := exec.CommandContext(t.Context(), "sh", "-ec", script)
	command.Env = append([]string{"PATH=" + os.Getenv("PATH")}, env...)
	output, err := command.CombinedOutput()
	return string(output), err
}

func TestWalkADeveloperChargesAndVerifiesFromTheDocs(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		sim, shop, tab := webtest.Simulate(t, app.Clock.Now), app.NewReceiver(webtest.JSON{"enabled": false}), webtest.NewBrowser(t)
		sim.Connect(app.API, "raast")
		tab.SignIn(app.URL, app.NewUser(people.Admin))
		tab.Open(app.URL + "/tokens/new")
		tab.Type("#name", "shop")
		tab.Press("Admin")
		tab.Press("Make the token")
		token := tab.Text("#shown-once")
		tab.Press("Settings")
		tab.Press("Connections")
		tab.Press("Shop at raast")
		tab.AwaitText("h1", "Shop at raast")
		connection := regexp.MustCompile(`con_\d+`).FindString(tab.Text("main"))

		output, err := shell(t, examples(t, "api.md", "sh"), "TILLHOOK="+app.URL, "TOKEN="+token, "CONNECTION="+connection, "SHOP_URL="+shop.URL)
		require.NoError(t, err, output)
		assert.Contains(t, output, sim.Newest(t, "dynamic").Code)
		assert.Contains(t, output, "utc_offset")

		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 94000)
		m := shop.Messages(1)[0]
		assert.Equal(t, "charge.paid 1042", m.Type+" "+m.Data.OrderID)
		signature, err := shell(t, examples(t, "forwarding.md", "sh"), "SECRET="+regexp.MustCompile(`whsec_[^"]+`).FindString(output),
			"ID="+m.ID(), "TIMESTAMP="+m.Header.Get("webhook-timestamp"), "BODY="+string(m.Body))
		require.NoError(t, err, signature)
		assert.Equal(t, m.Header.Get("webhook-signature")+"\n", signature)
		tab.Open(app.URL + "/destinations/" + regexp.MustCompile(`dst_\d+`).FindString(output))
		tab.AwaitText("main", "charge.paid", "200")
	}, webtest.ForwardingToLoopback)
}
