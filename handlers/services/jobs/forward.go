package jobs

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// A message waits this long for an earlier one about the same thing, so that they arrive in order while all goes well.
const keepOrderFor = 500 * time.Millisecond

// forwarder sends each message by a task of its own, so that one which hangs delays no other.
type forwarder struct {
	*Runner
	client *http.Client

	mu sync.Mutex
	// sending has when each message left, until its attempt has been saved.
	sending  map[*forwarding.Forward]time.Time
	finished []*forwarding.Attempt
}

func (r *Runner) startForwarding(client *http.Client) {
	f := &forwarder{Runner: r, client: client, sending: map[*forwarding.Forward]time.Time{}}
	r.whenChanged(storage.TopicForwards, "forward", f.pass)
	r.afterStop = append(r.afterStop, client.CloseIdleConnections, func() {
		_ = f.saveFinished(r.running) // what is not saved is sent again
	})
}

func (f *forwarder) pass(ctx context.Context, again chan<- struct{}) error {
	if err := f.saveFinished(ctx); err != nil {
		return err
	}
	dir, err := f.Connections.Directory(ctx)
	if err != nil || dir.OnlyACopy {
		return err
	}
	for _, destination := range dir.Destinations {
		if destination.Enabled {
			err = errors.Join(err, f.sendDue(ctx, destination, again))
		}
	}
	return err
}

func (f *forwarder) sendDue(ctx context.Context, destination *connections.Destination, again chan<- struct{}) error {
	room, busySubjects := f.room(destination.ID)
	forwards, err := f.Forwarding.ClaimForwards(ctx, destination.ID, room, busySubjects)
	if err != nil {
		return err
	}
	for _, forward := range forwards {
		f.mu.Lock()
		f.sending[forward] = f.scheduler.Now()
		f.mu.Unlock()
		f.scheduler.Go(func() {
			attempt := send(ctx, f.client, destination, forward, f.DB.Now())
			if !attempt.Succeeded() {
				f.metrics.JobFailed("forward")
			}
			f.mu.Lock()
			f.finished = append(f.finished, attempt)
			f.mu.Unlock()
			wake(again)
		})
	}
	return nil
}

// room is how many more messages may go to the destination now, and what they may not be about.
func (f *forwarder) room(id storage.DestinationID) (room int, busySubjects []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	room = forwarding.ForwardsAtOnce
	for forward, left := range f.sending {
		if forward.DestinationID != id {
			continue
		}
		if room--; f.scheduler.Now().Sub(left) < keepOrderFor {
			busySubjects = append(busySubjects, forward.Subject)
		}
	}
	return room, busySubjects
}

// saveFinished stores the attempts that have ended since the last pass together, which keeps a rush to few commits.
func (f *forwarder) saveFinished(ctx context.Context) (err error) {
	f.mu.Lock()
	finished := f.finished
	f.finished = nil
	byDestination := map[storage.DestinationID][]*forwarding.Attempt{}
	for _, attempt := range finished {
		delete(f.sending, attempt.Forward)
		id := attempt.Forward.DestinationID
		byDestination[id] = append(byDestination[id], attempt)
	}
	f.mu.Unlock()
	for _, id := range slices.Sorted(maps.Keys(byDestination)) {
		err = errors.Join(err, f.Forwarding.SaveAttempts(ctx, id, byDestination[id]))
	}
	return err
}

func send(
	ctx context.Context, client *http.Client, destination *connections.Destination, forward *forwarding.Forward, now time.Time,
) *forwarding.Attempt {
	attempt, began := &forwarding.Attempt{Forward: forward, SentTo: destination.URL(), CreatedAt: calendar.At(now)}, time.Now()
	defer func() { attempt.Took = time.Since(began) }()
	request, err := signedRequest(ctx, destination, forward, now)
	var response *http.Response
	if err == nil {
		response, err = client.Do(request)
	}
	if err != nil {
		why := phrase.Say("No answer: {}.").Of(whyUnreached(err))
		attempt.Answer = why.Stored()
		return attempt
	}
	defer func() { _ = response.Body.Close() }()
	start, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // the status is the answer; this is only for people
	attempt.Status, attempt.Answer = response.StatusCode, phrase.Verbatim(string(start)).Stored()
	attempt.RetryAfter = providers.RetryAfter(response.Header.Get("Retry-After"), now, forwarding.LongestRetryAfter)
	for _, secret := range destination.Secrets(calendar.At(now)) {
		attempt.Answer.English = strings.ReplaceAll(attempt.Answer.English, strings.TrimPrefix(secret, "whsec_"), "[secret]")
	}
	attempt.Answer.English = text.Mend(attempt.Answer.English)
	return attempt
}

func signedRequest(
	ctx context.Context, destination *connections.Destination, forward *forwarding.Forward, now time.Time,
) (*http.Request, error) {
	var signatures []string
	for _, secret := range destination.Secrets(calendar.At(now)) {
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

func whyUnreached(err error) phrase.Phrase {
	switch {
	case errors.Is(err, errPrivate):
		return phrase.Of(errPrivate)
	case errors.Is(err, context.Canceled):
		return phrase.Say("Tillhook was stopped while it was sending")
	}
	return providers.WhyUnanswered(err)
}
