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

ALTER TABLE records ADD COLUMN charge_ref TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN charge_order TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN dating TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN has_outflows BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE records ADD COLUMN refunded_elsewhere BIGINT NOT NULL DEFAULT 0;
ALTER TABLE records ADD COLUMN later_copy BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE records ADD COLUMN misfit_kind TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN misfit_figures TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN edition BIGINT NOT NULL DEFAULT 0;
CREATE INDEX records_dated_by_day ON records (id) WHERE dating = 'day';
CREATE INDEX records_later_copies ON records (connection_id, id) WHERE later_copy;

ALTER TABLE charges ADD COLUMN inferred BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges ADD COLUMN whole_due BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN order_key TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN returned_early BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN refund_inexact BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges ADD COLUMN misfit_kind TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN misfit_figures TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN edition BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN told TEXT NOT NULL DEFAULT '';
CREATE INDEX charges_by_order ON charges (order_key) WHERE order_key <> '';

-- Money that went back from a payment, on the day that it did. Only the copy of a payment that counts has any.
CREATE TABLE outflows (
    payment_id    BIGINT NOT NULL,
    name          TEXT NOT NULL,
    connection_id BIGINT NOT NULL,
    cause         TEXT NOT NULL,
    refund_id     BIGINT NOT NULL,
    moved_at      BIGINT NOT NULL,
    amount        BIGINT,
    currency      TEXT NOT NULL,
    PRIMARY KEY (payment_id, name)
);
CREATE INDEX outflows_by_time ON outflows (moved_at);

ALTER TABLE takings ADD COLUMN money_in BIGINT NOT NULL DEFAULT 0;
ALTER TABLE takings ADD COLUMN money_out BIGINT NOT NULL DEFAULT 0;
ALTER TABLE takings ADD COLUMN payments_in BIGINT NOT NULL DEFAULT 0;
ALTER TABLE takings ADD COLUMN inexact_moves BIGINT NOT NULL DEFAULT 0;

-- What was stored wrongly, and has been computed again.
CREATE TABLE corrections (
    id            {{.Key}},
    connection_id BIGINT NOT NULL,
    kind          TEXT NOT NULL,
    subject       TEXT NOT NULL,
    what          TEXT NOT NULL,
    why           TEXT NOT NULL,
    created_at    BIGINT NOT NULL
);
CREATE INDEX corrections_by_connection ON corrections (connection_id, id);

-- The rows are computed again after this, a batch to a transaction. These say how far that has come: see upgrade.go.
ALTER TABLE install ADD COLUMN upgrade_steps_left BIGINT NOT NULL DEFAULT 0;
ALTER TABLE install ADD COLUMN upgrade_reached BIGINT NOT NULL DEFAULT 0;
UPDATE install SET upgrade_steps_left = 4 WHERE EXISTS (SELECT 1 FROM records) OR EXISTS (SELECT 1 FROM charges);
