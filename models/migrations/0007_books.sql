-- A call whose outcome is unknown is looked for. absent_since is since when the provider has answered that it does not have it.
ALTER TABLE charges ADD COLUMN absent_since BIGINT NOT NULL DEFAULT 0;
CREATE INDEX charges_unanswered ON charges (id) WHERE phase IN ('sending', 'unknown');

ALTER TABLE refund_requests ADD COLUMN absent_since BIGINT NOT NULL DEFAULT 0;
ALTER TABLE refund_requests ADD COLUMN sent_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE refund_requests ADD COLUMN sends BIGINT NOT NULL DEFAULT 0;
UPDATE refund_requests SET sent_at = created_at, sends = 1;
CREATE INDEX refund_requests_unanswered ON refund_requests (id) WHERE phase IN ('sending', 'unknown');

-- A replica of the last release can no longer write, since it would keep the books by the old rules.
ALTER TABLE install RENAME COLUMN last_id TO newest_id;
