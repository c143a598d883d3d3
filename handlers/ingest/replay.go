package ingest

import (
	"context"
	"errors"

	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
)

// Replay sends a stored delivery down the path again, as a new delivery linked to the first.
func (p *Pipeline) Replay(ctx context.Context, id storage.DeliveryID) (*ledger.Delivery, error) {
	original, err := p.ledger.Delivery(ctx, people.Everything, id)
	if err != nil {
		return nil, err
	}
	verdicts, err := p.judgeReplays(ctx, []*ledger.Delivery{original})
	if err != nil {
		return nil, err
	}
	replays, err := p.write(ctx, verdicts, func(tx *storage.Tx, replays []*ledger.Delivery) error {
		tx.Audit("replay.made", id.String(), phrase.Say("as {}", replays[0].ID.String()), replays[0].Outcome.Said())
		return nil
	})
	if err != nil {
		return nil, err
	}
	return replays[0], nil
}

// ReplayStep replays the next few deliveries of a run, and reports whether there may be more for this job to do.
func (p *Pipeline) ReplayStep(ctx context.Context, id storage.ReplayRunID) (more bool, err error) {
	run, err := p.reconciling.ReplayRun(ctx, people.Everything, id)
	if err != nil || run.State != reconciling.RunRunning {
		return false, err
	}
	originals, err := p.reconciling.NextToReplay(ctx, run)
	if err != nil {
		return false, err
	}
	verdicts, err := p.judgeReplays(ctx, originals)
	if err != nil {
		return false, err
	}
	_, err = p.write(storage.AsChore(ctx), verdicts, func(tx *storage.Tx, replays []*ledger.Delivery) error {
		return reconciling.AdvanceReplayRun(tx, run, originals, replays)
	})
	if errors.Is(err, reconciling.ErrRunMoved) {
		return false, nil
	}
	return len(originals) > 0, err
}

func (p *Pipeline) judgeReplays(ctx context.Context, originals []*ledger.Delivery) ([]judged, error) {
	dir, err := p.connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	verdicts := make([]judged, len(originals))
	for i, original := range originals {
		message, err := p.ledger.Message(ctx, original)
		if err != nil {
			return nil, err
		}
		a := arrival{
			Webhook: Webhook{Message: message, Address: original.Address, Size: original.BodySize},
			origin:  ledger.OriginReplay, connection: original.ConnectionID, endpoint: original.EndpointID, at: p.db.Now(), original: original,
		}
		if endpoint := dir.AnyEndpoint(original.EndpointID); endpoint != nil {
			a.connection = endpoint.ConnectionID
		}
		if original.FromResource {
			a.resource = original.Kind
		}
		first := original
		if original.ReplayOf != 0 {
			if first, err = p.ledger.Delivery(ctx, people.Everything, original.ReplayOf); err != nil {
				return nil, err
			}
		}
		a.originalAt = first.ReceivedAt
		verdicts[i] = judge(dir, a)
	}
	return verdicts, nil
}
