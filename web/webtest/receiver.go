package webtest

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/require"

	"tillhook/web"
)

// ForwardingToLoopback is --allow-private-destinations.
var ForwardingToLoopback = WithConfig(func(c *web.Config) { c.Jobs.AllowPrivateDestinations = true })

// Receiver is a shop's own system on a loopback port, and its destination.
type Receiver struct {
	Item
	// Answer is the status that it answers with. With zero it hangs.
	Answer atomic.Int64
	// RetryAfter, once set, is that header.
	RetryAfter atomic.Pointer[string]

	api      *API
	mu       sync.Mutex
	messages []Message
}

// Message is one request to a Receiver.
type Message struct {
	Type   string
	Data   Item
	Header http.Header `json:"-"`
	Body   []byte      `json:"-"`
	Status int         `json:"-"`
}

// ID is its webhook-id.
func (m Message) ID() string { return m.Header.Get("webhook-id") }

// Verify checks its signature, but not its time, with the Standard Webhooks library.
func (m Message) Verify(secret string) error {
	verifier, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return err
	}
	return verifier.VerifyIgnoringTimestamp(m.Body, m.Header)
}

// NewReceiver starts one, and adds it as a test-mode destination with any further settings.
func (a *API) NewReceiver(settings JSON) *Receiver {
	a.T.Helper()
	r := &Receiver{api: a}
	r.Answer.Store(http.StatusOK)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, err := io.ReadAll(request.Body)
		if err != nil {
			return // its sender was killed
		}
		m := Message{Header: request.Header, Body: body, Status: int(r.Answer.Load())}
		_ = json.Unmarshal(body, &m) // Messages checks it
		r.mu.Lock()
		r.messages = append(r.messages, m)
		r.mu.Unlock()
		if m.Status == 0 {
			<-request.Context().Done()
			return
		}
		w.Header().Set("Location", "/elsewhere")
		if wait := r.RetryAfter.Load(); wait != nil {
			w.Header().Set("Retry-After", *wait)
		}
		w.WriteHeader(m.Status)
		_, _ = io.WriteString(w, "<b>"+http.StatusText(m.Status)+"</b>")
	}))
	a.T.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	body := JSON{"url": server.URL + "/planted-path", "mode": "test"}
	maps.Copy(body, settings)
	r.Item = a.Expect(http.StatusCreated, http.MethodPost, "/destinations", body)
	return r
}

// Messages returns all that have come once there are at least so many, each checked against the OpenAPI file.
func (r *Receiver) Messages(atLeast int) (messages []Message) {
	t := r.api.T
	t.Helper()
	WaitFor(t, "messages to be forwarded", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		messages = slices.Clone(r.messages)
		return len(messages) >= atLeast
	})
	for _, m := range messages {
		Conform(t, "Event", string(m.Body))
		require.NotEmpty(t, m.ID())
	}
	return messages
}

// Attempts returns the destination's attempts, newest first, once at least so many have been recorded.
func (r *Receiver) Attempts(atLeast int) (attempts []Item) {
	r.api.T.Helper()
	WaitFor(r.api.T, "attempts to be recorded", func() bool {
		attempts = r.api.List("/destinations/" + r.ID + "/attempts")
		return len(attempts) >= atLeast
	})
	return attempts
}
