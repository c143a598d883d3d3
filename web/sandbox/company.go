package sandbox

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"time"
)

// Mischief is what happens to a provider's webhooks.
type Mischief string

// The kinds of mischief.
const (
	Behave  Mischief = "behave"
	Drop    Mischief = "drop"
	Repeat  Mischief = "repeat"
	Reorder Mischief = "reorder"
	Delay   Mischief = "delay"
	Missign Mischief = "missign"
)

const (
	delayBy = 20 * time.Second
	// A reordered webhook waits this long for another to overtake it.
	holdBackFor = 5 * time.Second
)

// Company is what the three providers have in common: faults that can be set, and sending webhooks.
type Company struct {
	Options
	retries          []time.Duration
	givesUpOnRefusal bool
	// catchUp does what time alone brings about. It runs before each change, since the clock may be a test's.
	catchUp func()
	running context.Context //nolint:containedctx // it is the sandbox's lifetime
	sending *sync.WaitGroup

	// mu guards the provider's records too.
	mu       sync.Mutex
	status   Status
	mischief Mischief
	outbox   []webhook
	heldBack *webhook
	has      map[Quirk]bool
	dialect  Dialect
	listLag  time.Duration
	secret   string // for webhooks, where the account has only one
}

// Status is how a provider is doing.
type Status struct {
	Down     bool
	Mischief Mischief
	// Sent counts webhooks that were answered with a success, and Lost those dropped or given up on.
	Sent, Lost int64
	Calls      int64 // to its API
}

// Status reports it.
func (c *Company) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	status := c.status
	status.Mischief = c.mischief
	return status
}

// SetDown makes the API answer 503, or brings it back.
func (c *Company) SetDown(down bool) { c.change(func() { c.status.Down = down }) }

// SetMischief chooses what happens to webhooks from now on.
func (c *Company) SetMischief(m Mischief) { c.change(func() { c.mischief = m }) }

// SetListLag keeps records out of the API's lists until they are that old. Read singly, they are there at once.
func (c *Company) SetListLag(lag time.Duration) { c.change(func() { c.listLag = lag }) }

func (c *Company) listed(createdAt time.Time) bool {
	return c.listLag == 0 || c.now().Sub(createdAt) >= c.listLag
}

// SetWebhookSecret changes Safefy's or SafePays' secret, as their panels do.
func (c *Company) SetWebhookSecret(secret string) { c.change(func() { c.secret = secret }) }

func (c *Company) note(h Happening) {
	if h.At = c.now(); c.Journal != nil {
		c.Journal(h)
	}
}

// change alters records under the lock, and then sends the webhooks that this has caused.
func (c *Company) change(alter func()) {
	c.mu.Lock()
	c.catchUp()
	alter()
	outbox, mischief := c.outbox, c.mischief
	c.outbox = nil
	c.mu.Unlock()
	for _, hook := range outbox {
		c.dispatch(hook, mischief)
	}
}

// serve sends a request's webhooks before its answer, which is the awkward order that real providers allow.
func (c *Company) serve(routes http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := httptest.NewRecorder()
		c.change(func() {
			if c.status.Calls++; c.status.Down {
				http.Error(answer, "Service Unavailable", http.StatusServiceUnavailable)
			} else {
				routes.ServeHTTP(answer, r)
			}
		})
		w.Header().Set("Content-Type", answer.Header().Get("Content-Type"))
		w.Header().Set("Date", c.now().Format(http.TimeFormat))
		w.WriteHeader(answer.Code)
		_, _ = answer.Body.WriteTo(w)
	})
}

// webhook's functions are called under the company's lock.
type webhook struct {
	url, body string
	// headers signs one attempt. A wrong key is used if badKey is set.
	headers func(attempt int, badKey string) map[string]string
	// report, if set, hears how each attempt went; failure is empty for a success.
	report func(failure string, final bool)
	badKey string
}

func (c *Company) dispatch(hook webhook, mischief Mischief) {
	switch mischief {
	case Drop:
		c.conclude(hook, "no answer", true)
	case Repeat:
		c.send(hook, 1)
		c.send(hook, 1)
	case Delay:
		c.later(delayBy, func() { c.send(hook, 1) })
	case Reorder:
		c.reorder(&hook)
	case Missign:
		hook.badKey = "not the merchant's secret"
		c.send(hook, 1)
	default:
		c.send(hook, 1)
	}
}

func (c *Company) reorder(hook *webhook) {
	c.mu.Lock()
	overtaken := c.heldBack
	if c.heldBack = nil; overtaken == nil {
		c.heldBack = hook
	}
	c.mu.Unlock()
	if overtaken != nil {
		c.send(*hook, 1)
		c.send(*overtaken, 1)
		return
	}
	c.later(holdBackFor, func() {
		c.mu.Lock()
		stillHeld := c.heldBack == hook
		if stillHeld {
			c.heldBack = nil
		}
		c.mu.Unlock()
		if stillHeld {
			c.send(*hook, 1)
		}
	})
}

func (c *Company) later(wait time.Duration, work func()) {
	if c.Later != nil {
		c.Later(wait, work)
		return
	}
	c.sending.Go(func() {
		select {
		case <-c.running.Done():
		case <-c.After(wait):
			work()
		}
	})
}

var network http.RoundTripper = &http.Transport{IdleConnTimeout: time.Second}

// send makes one attempt before it returns, and any retries later.
func (c *Company) send(hook webhook, attempt int) {
	status := c.post(hook, attempt)
	failure := fmt.Sprintf("HTTP %d", status)
	switch {
	case status == 0:
		failure = "no answer"
	case status/100 == 2:
		failure = ""
	}
	c.mu.Lock()
	triesOnce := c.has[NoRetries]
	c.mu.Unlock()
	final := failure == "" || triesOnce || attempt > len(c.retries) || (c.givesUpOnRefusal && status/100 == 4)
	c.conclude(hook, failure, final)
	if !final {
		c.later(c.retries[attempt-1], func() { c.send(hook, attempt+1) })
	}
}

func (c *Company) post(hook webhook, attempt int) (status int) {
	request, err := http.NewRequestWithContext(c.running, http.MethodPost, hook.url, strings.NewReader(hook.body))
	if err != nil {
		return 0
	}
	request.Header.Set("Content-Type", "application/json")
	c.mu.Lock()
	headers := hook.headers(attempt, hook.badKey)
	if c.dialect.Headers != nil {
		c.dialect.Headers(headers)
	}
	c.mu.Unlock()
	for name, value := range headers {
		request.Header.Set(name, value)
	}
	sender := http.Client{Timeout: 10 * time.Second, Transport: cmp.Or(c.Transport, network)}
	response, err := sender.Do(request)
	if err != nil {
		return 0
	}
	_ = response.Body.Close()
	return response.StatusCode
}

func (c *Company) conclude(hook webhook, failure string, final bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if failure == "" {
		c.status.Sent++
	} else if final {
		c.status.Lost++
	}
	if hook.report != nil {
		hook.report(failure, final)
	}
}

func (c *Company) now() time.Time { return c.Now().UTC().Truncate(time.Millisecond) }
