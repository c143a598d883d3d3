package jobs

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"tillhook/models"
	"tillhook/models/providers"
	"tillhook/models/text"
)

// forward keeps one sender going for each destination, so that a slow or dead one delays no other.
func (r *Runner) forward(client *http.Client) {
	defer client.CloseIdleConnections()
	watcher := r.store.Changes.Watch(models.TopicForwards)
	defer watcher.Close()
	var sending sync.Map
	for r.sleep(500*time.Millisecond, watcher.Ready) {
		watcher.Take()
		dir, err := r.store.Directory(r.running)
		if err != nil {
			continue // ingest and /readyz report a database that is down
		}
		for _, destination := range dir.Destinations {
			if _, busy := sending.LoadOrStore(destination.ID, true); !busy {
				r.background.Go(func() {
					defer sending.Delete(destination.ID)
					if err := r.sendDue(r.running, client, destination.ID); err != nil && r.running.Err() == nil {
						r.log.Error("could not forward", "destination", destination.ID.String(), "error", err)
					}
				})
			}
		}
	}
}

func (r *Runner) sendDue(ctx context.Context, client *http.Client, id models.DestinationID) error {
	for ctx.Err() == nil {
		dir, err := r.store.RecentDirectory(ctx)
		if err != nil {
			return err
		}
		destination, _ := dir.Destination(id)
		if destination == nil || !destination.Enabled {
			return nil
		}
		forwards, err := r.store.ClaimForwards(ctx, id)
		if err != nil || len(forwards) == 0 {
			return err
		}
		attempts := make([]*models.Attempt, len(forwards))
		var senders sync.WaitGroup
		for i, forward := range forwards {
			senders.Go(func() { attempts[i] = send(ctx, client, destination, forward, r.store.Now()) })
		}
		senders.Wait()
		for _, attempt := range attempts {
			if !attempt.Succeeded() {
				r.metrics.JobFailed("forward")
			}
		}
		if err := r.store.SaveAttempts(ctx, id, attempts); err != nil {
			return err
		}
	}
	return nil
}

func send(ctx context.Context, client *http.Client, destination *models.Destination, forward *models.Forward, now time.Time) *models.Attempt {
	attempt, began := &models.Attempt{Forward: forward, CreatedAt: models.At(now)}, time.Now()
	defer func() { attempt.Took = time.Since(began) }()
	request, err := signedRequest(ctx, destination, forward, now)
	var response *http.Response
	if err == nil {
		response, err = client.Do(request)
	}
	if err != nil {
		attempt.Answer = "No answer: " + whyUnreached(err) + "."
		return attempt
	}
	defer func() { _ = response.Body.Close() }()
	start, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // the status is the answer; this is only for people
	attempt.Status, attempt.Answer = response.StatusCode, string(start)
	for _, secret := range destination.Secrets(models.At(now)) {
		attempt.Answer = strings.ReplaceAll(attempt.Answer, strings.TrimPrefix(secret, "whsec_"), "[secret]")
	}
	attempt.Answer = text.Mend(attempt.Answer)
	return attempt
}

func signedRequest(ctx context.Context, destination *models.Destination, forward *models.Forward, now time.Time) (*http.Request, error) {
	var signatures []string
	for _, secret := range destination.Secrets(models.At(now)) {
		signer, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return nil, err
		}
		signature, err := signer.Sign(forward.Ref, now, []byte(forward.Payload))
		if err != nil {
			return nil, err
		}
		signatures = append(signatures, signature)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, destination.URL(), strings.NewReader(forward.Payload))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Tillhook")
	request.Header.Set(standardwebhooks.HeaderWebhookID, forward.Ref)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))
	return request, nil
}

func whyUnreached(err error) string {
	switch {
	case errors.Is(err, errPrivate):
		return errPrivate.Error()
	case errors.Is(err, context.Canceled):
		return "Tillhook was stopped while it was sending"
	}
	return providers.WhyNoAnswer(err)
}
