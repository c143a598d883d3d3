package ingest_test

import (
	"encoding/json"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

type members = map[string]json.RawMessage

func TestSignedScenarios(t *testing.T) {
	var cases struct {
		Now       time.Time
		Scenarios []struct {
			Name, Provider, Secret string
			Steps                  []struct {
				Headers map[string]string
				Body    string
				Expect  struct {
					Status                    int
					Signature, Outcome, Cause string
				}
			}
			Then map[string][]members
		}
	}
	file, err := os.ReadFile("testdata/deliveries.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(file, &cases))
	require.NotEmpty(t, cases.Scenarios)
	require.True(t, cases.Now.Equal(webtest.Epoch))

	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		for _, scenario := range cases.Scenarios {
			endpoint := app.NewEndpoint(scenario.Provider, scenario.Secret)
			for _, step := range scenario.Steps {
				header := http.Header{}
				for name, value := range step.Headers {
					header.Set(name, value)
				}
				delivery := endpoint.Deliver(step.Expect.Status, header, step.Body)
				want := webtest.Item{Signature: step.Expect.Signature, Outcome: step.Expect.Outcome, Cause: step.Expect.Cause}
				assert.Equal(t, want.Verdict(), delivery.Verdict(), scenario.Name)
				assert.Equal(t, step.Body, app.Call("GET", "/deliveries/"+delivery.ID+"/body", nil).Body, scenario.Name)
			}
			for plural, want := range scenario.Then {
				answer := app.Call("GET", "/"+plural+"?connection_id="+endpoint.ConnectionID, nil)
				got := webtest.Decode[struct{ Items []members }](t, answer, 200).Items
				require.Len(t, got, len(want), scenario.Name)
				for i := range want {
					for name, value := range want[i] {
						assert.JSONEq(t, string(value), string(got[i][name]), "%s: %s", scenario.Name, name)
					}
				}
			}
		}
	})
}
