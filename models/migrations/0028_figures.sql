-- The provider's own time for money that is dated when we heard of it, because that time was still to come.
ALTER TABLE outflows ADD COLUMN ahead_at BIGINT NOT NULL DEFAULT 0;

-- How many payments came in with no fee reported. A total that has any has no known fee.
ALTER TABLE takings ADD COLUMN fees_missing BIGINT NOT NULL DEFAULT 0;

-- What a replay let in was heard of when its webhook first arrived.
UPDATE events SET received_at = COALESCE((
    SELECT originals.received_at FROM deliveries AS replays JOIN deliveries AS originals ON originals.id = replays.replay_of
    WHERE replays.id = events.delivery_id), received_at)
WHERE delivery_id IN (SELECT id FROM deliveries WHERE replay_of <> 0);

UPDATE install SET upgrade_steps_left = 4, upgrade_reached = 0 WHERE EXISTS (SELECT 1 FROM records);
