package ingest_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest"
)

func TestOverloadTurnsForgeriesAwayFirstAndWaitsForNoDatabase(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		endpoint := app.NewEndpoint("safepays", webtest.Secret)
		endpoint.Send(webtest.Paid("safepays", "first"))
		locked, unlock := make(chan struct{}), make(chan struct{})
		go func() {
			assert.NoError(t, app.Store.DB.Write(t.Context(), func(*storage.Tx) error {
				close(locked)
				<-unlock
				return nil
			}))
		}()
		<-locked

		var mu sync.Mutex
		var senders sync.WaitGroup
		answers := map[string]int{}
		count := func(answer string) int {
			mu.Lock()
			defer mu.Unlock()
			return answers[answer]
		}
		// Straight to the router, since so many sockets would test the machine.
		flood := func(kind string, total int, sign func(string) http.Header) {
			for i := range total {
				senders.Go(func() {
					body := webtest.Paid("safepays", fmt.Sprint(kind, i))
					request, answer := httptest.NewRequestWithContext(t.Context(), "POST", endpoint.URL, strings.NewReader(body)), httptest.NewRecorder()
					request.Header = sign(body)
					app.Server.HTTP.Handler.ServeHTTP(answer, request)
					mu.Lock()
					defer mu.Unlock()
					answers[strings.TrimSpace(fmt.Sprint(kind, " ", answer.Code, " ", answer.Header().Get("Retry-After")))]++
				})
			}
		}
		const room, largestBatch = 4096, 256
		flood("forged", 3000, func(string) http.Header { return http.Header{} })
		webtest.WaitFor(t, "forgeries to be turned away", func() bool { return count("forged 503 1") >= 3000-room/2-largestBatch })
		flood("valid", 3000, endpoint.Sign)
		webtest.WaitFor(t, "the queue to fill", func() bool { return count("valid 503 1")+count("forged 503 1") >= 6000-room-largestBatch })
		require.Zero(t, count("valid 200")+count("forged 401"), "nothing is answered before it is stored")

		close(unlock)
		senders.Wait()
		assert.Len(t, answers, 4, answers)
		assert.GreaterOrEqual(t, answers["valid 200"], room/2-10, "forgeries take only half of the room")
		assert.Equal(t, 1+answers["valid 200"], app.Database.Count("records"))
		assert.Equal(t, "applied", endpoint.Send(webtest.Paid("safepays", "later")).Outcome)
	})
}
