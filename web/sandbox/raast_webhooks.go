package sandbox

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"
)

type raastWebhook struct {
	Token       string `json:"token"`
	URL         string `json:"url"`
	Description string `json:"description"`
	Enabled     bool   `json:"enabled"`
	Filter      string `json:"event_filter_json"`
	Secret      string `json:"secret"`
	Version     int    `json:"secret_version"`

	key, oldKey []byte
	deliveries  []*raastDelivery
}

type raastDelivery struct {
	Token     string    `json:"token"`
	EventID   string    `json:"event_id"`
	Type      string    `json:"type"`
	Payload   string    `json:"payload_json,omitempty"`
	Status    string    `json:"status"`
	Attempts  int       `json:"attempts"`
	LastError string    `json:"last_error"`
	CreatedAt time.Time `json:"created_at"`
}

func (w *raastWebhook) rotate() {
	w.oldKey, w.key, w.Version = w.key, []byte(rand.Text()), w.Version+1
	w.Secret = base64.StdEncoding.EncodeToString(w.key)
}

// WebhookURLs has where each of the aggregator's webhooks points, oldest first.
func (r *Raast) WebhookURLs() (urls []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, w := range r.webhooks {
		urls = append(urls, w.URL)
	}
	return urls
}

// announce puts an event in the outbox of every webhook that wants it.
func (r *Raast) announce(eventType string, resource json.RawMessage) {
	kind, _, _ := strings.Cut(eventType, ".")
	eventID := "txnlog_" + newID()
	body := r.webhookBody(members{
		"identifier":         encode(eventID),
		"webhook_event_type": encode(eventType),
		"aggregator_id":      encode(RaastAggregator),
		"subject":            encode(members{kind: resource}),
	})
	for _, w := range r.webhooks {
		if !w.Enabled || !strings.Contains(w.Filter, `"`+eventType+`"`) {
			continue
		}
		delivery := &raastDelivery{
			Token:     "wd_" + newID(),
			EventID:   eventID,
			Type:      eventType,
			Payload:   body,
			Status:    "WD_PENDING",
			CreatedAt: r.now(),
		}
		w.deliveries = append(w.deliveries, delivery)
		r.outbox = append(r.outbox, webhook{
			url:    w.URL,
			body:   body,
			report: delivery.record,
			headers: func(_ int, badKey string) map[string]string {
				key, timestamp := w.key, r.Now().Format(time.RFC3339Nano)
				if r.has[OldTimestamps] {
					timestamp = r.Now().Add(-10 * time.Minute).Format(time.RFC3339Nano)
				}
				if r.has[SlowRotation] && w.oldKey != nil {
					key = w.oldKey
				}
				return map[string]string{
					"X-SFPY-SIGNATURE": "sha256=" + signature(slices.Concat(key, []byte(badKey)), timestamp+"."+body), "X-SFPY-TIMESTAMP": timestamp,
					"X-SFPY-EVENT-ID": eventID, "X-SFPY-EVENT-TYPE": eventType, "X-SFPY-AGGREGATOR-ID": RaastAggregator,
				}
			},
		})
	}
}

func (d *raastDelivery) record(failure string, final bool) {
	d.Attempts, d.LastError, d.Status = d.Attempts+1, failure, "WD_FAILED"
	if failure == "" {
		d.Status = "WD_DELIVERED"
	} else if final {
		d.Status = "WD_DEAD"
	}
}

func (r *Raast) webhookRoutes(route raastRouter) {
	with := func(handle func(*http.Request, *raastWebhook) raastReply) func(*http.Request) raastReply {
		return func(q *http.Request) raastReply {
			if w := first(r.webhooks, func(w *raastWebhook) bool { return w.Token == q.PathValue("id") }); w != nil {
				return handle(q, w)
			}
			return raastInvalid("webhook endpoint not found")
		}
	}
	route("POST", "/webhooks", func(q *http.Request) raastReply {
		w := &raastWebhook{Token: "wh_" + newID(), Enabled: true}
		if !w.configure(q) {
			return raastInvalid("a webhook needs an http or https url, and event_types")
		}
		w.rotate()
		r.webhooks = append(r.webhooks, w)
		return raastData(members{"endpoint": encode(w), "secret": encode(w.Secret)})
	})
	route("GET", "/webhooks", func(q *http.Request) raastReply {
		return raastList(q, "endpoints", newestFirst(r.webhooks, func(*raastWebhook) bool { return true }))
	})
	route("GET", "/webhooks/{id}", with(func(_ *http.Request, w *raastWebhook) raastReply {
		return raastData(members{"endpoint": encode(w)})
	}))
	route("PUT", "/webhooks/{id}", with(func(q *http.Request, w *raastWebhook) raastReply {
		if !w.configure(q) {
			return raastInvalid("a webhook needs an http or https url, and event_types")
		}
		return raastData(members{"endpoint": encode(w)})
	}))
	route("DELETE", "/webhooks/{id}", with(func(_ *http.Request, w *raastWebhook) raastReply {
		r.webhooks = slices.DeleteFunc(r.webhooks, func(other *raastWebhook) bool { return other == w })
		return raastData(members{})
	}))
	route("PUT", "/webhooks/{id}/rotate", with(func(_ *http.Request, w *raastWebhook) raastReply {
		w.rotate()
		return raastData(members{"endpoint": encode(w), "secret": encode(w.Secret), "rotated_at": encode(r.now())})
	}))
	route("GET", "/webhooks/{id}/deliveries", with(func(q *http.Request, w *raastWebhook) raastReply {
		rows := newestFirst(w.deliveries, func(d *raastDelivery) bool {
			return matches(q, "type", d.Type) && matches(q, "event_id", d.EventID) && matches(q, "status", d.Status)
		})
		for i := range rows {
			rows[i].Payload = "" // a list's row may lack it
		}
		if r.has[OldestFirst] {
			slices.Reverse(rows)
		}
		return raastList(q, "deliveries", rows)
	}))
	route("GET", "/webhooks/{id}/deliveries/{delivery}", with(func(q *http.Request, w *raastWebhook) raastReply {
		return raastOne(first(w.deliveries, func(d *raastDelivery) bool { return d.Token == q.PathValue("delivery") }))
	}))
}

// configure changes the members that the request has, if the result is a usable webhook.
func (w *raastWebhook) configure(q *http.Request) bool {
	settings := struct {
		URL         string          `json:"url"`
		Description string          `json:"description"`
		Enabled     bool            `json:"enabled"`
		Events      json.RawMessage `json:"event_types"`
	}{w.URL, w.Description, w.Enabled, json.RawMessage(w.Filter)}
	if json.NewDecoder(q.Body).Decode(&settings) != nil ||
		!strings.HasPrefix(settings.URL, "http") || !strings.Contains(string(settings.Events), ".") {
		return false
	}
	w.URL, w.Description, w.Enabled, w.Filter = settings.URL, settings.Description, settings.Enabled, string(settings.Events)
	return true
}
