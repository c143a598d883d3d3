-- An index on a random id costs a page written for each row, so deliveries have none: see search_index.go.
DROP INDEX deliveries_by_event_key;
DROP INDEX deliveries_by_time;
CREATE INDEX deliveries_fetched ON deliveries (event_key) WHERE origin = 'reconcile';

CREATE INDEX deliveries_by_connection ON deliveries (connection_id, id);
CREATE INDEX deliveries_by_type ON deliveries (event_type, id);
CREATE INDEX deliveries_not_valid ON deliveries (signature, id) WHERE signature <> 'valid';
CREATE INDEX deliveries_not_webhooks ON deliveries (origin, id) WHERE origin <> 'webhook';

DROP INDEX records_by_time;
CREATE INDEX records_by_time ON records (connection_id, occurred_at, id);
CREATE INDEX records_unusual ON records (kind, state, id) WHERE state <> 'paid' AND state <> 'settled';

CREATE TABLE search_blocks (
    id       {{.Key}},
    first_id BIGINT NOT NULL,
    last_id  BIGINT NOT NULL,
    earliest BIGINT NOT NULL,
    latest   BIGINT NOT NULL
);

CREATE TABLE search_buckets (
    id       {{.Key}},
    postings {{.Bytes}} NOT NULL
);

ALTER TABLE install ADD COLUMN pruned_through BIGINT NOT NULL DEFAULT 0;
