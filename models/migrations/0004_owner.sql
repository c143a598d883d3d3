ALTER TABLE connections ADD COLUMN refusal TEXT NOT NULL DEFAULT '';
ALTER TABLE connections ADD COLUMN refused_at BIGINT NOT NULL DEFAULT 0;

ALTER TABLE records ADD COLUMN fee BIGINT;
ALTER TABLE records ADD COLUMN superseded BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE records ADD COLUMN version BIGINT NOT NULL DEFAULT 0;
ALTER TABLE records ADD COLUMN trouble TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN dismissed BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX records_troubled ON records (dismissed, trouble, connection_id) WHERE trouble <> '';

ALTER TABLE charges ADD COLUMN screen_name TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN refunded_amount BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN rest_refunded BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN announced TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN version BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN trouble TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN dismissed BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX charges_troubled ON charges (dismissed, trouble, connection_id) WHERE trouble <> '';

CREATE INDEX deliveries_unusual ON deliveries (outcome, id) WHERE outcome <> 'applied';

-- Running sums by the quarter hour, into which every time zone's days divide. Each commits with the rows that it sums.
CREATE TABLE takings (
    quarter       BIGINT NOT NULL,
    connection_id BIGINT NOT NULL,
    currency      TEXT NOT NULL,
    received      BIGINT NOT NULL,
    refunded      BIGINT NOT NULL,
    fees          BIGINT NOT NULL,
    paid          BIGINT NOT NULL,
    unpaid        BIGINT NOT NULL,
    inexact       BIGINT NOT NULL,
    PRIMARY KEY (quarter, connection_id, currency)
);

CREATE TABLE traffic (
    quarter       BIGINT NOT NULL,
    connection_id BIGINT NOT NULL,
    signature     TEXT NOT NULL,
    total         BIGINT NOT NULL,
    PRIMARY KEY (quarter, connection_id, signature)
);

CREATE TABLE attentions (
    id         {{.Key}},
    kind       TEXT NOT NULL,
    subject_id BIGINT NOT NULL,
    mode       TEXT NOT NULL,
    total      BIGINT NOT NULL,
    mark       BIGINT NOT NULL,
    cause      TEXT NOT NULL,
    title      TEXT NOT NULL,
    detail     TEXT NOT NULL,
    opened_at  BIGINT NOT NULL,
    closed_at  BIGINT NOT NULL,
    closed_by  TEXT NOT NULL,
    note       TEXT NOT NULL
);
CREATE UNIQUE INDEX attentions_open ON attentions (kind, subject_id) WHERE closed_at = 0;
CREATE INDEX attentions_dismissed ON attentions (kind, subject_id, mark) WHERE closed_by <> '';

CREATE TABLE destinations (
    id          {{.Key}},
    mode        TEXT NOT NULL,
    event_types TEXT NOT NULL,
    enabled     BOOLEAN NOT NULL,
    sealed      {{.Bytes}},
    created_at  BIGINT NOT NULL
);

-- One message for one destination. Its attempts share its ref, which is their webhook-id.
CREATE TABLE forwards (
    id             {{.Key}},
    destination_id BIGINT NOT NULL,
    ref            TEXT NOT NULL,
    type           TEXT NOT NULL,
    subject        TEXT NOT NULL,
    payload        TEXT NOT NULL,
    state          TEXT NOT NULL,
    failures       BIGINT NOT NULL,
    due_at         BIGINT NOT NULL,
    created_at     BIGINT NOT NULL
);
CREATE INDEX forwards_by_state ON forwards (destination_id, state, due_at, id);

CREATE TABLE attempts (
    id             {{.Key}},
    destination_id BIGINT NOT NULL,
    forward_id     BIGINT NOT NULL,
    status         BIGINT NOT NULL,
    answer         TEXT NOT NULL,
    took           BIGINT NOT NULL,
    created_at     BIGINT NOT NULL
);
CREATE INDEX attempts_by_destination ON attempts (destination_id, id);
CREATE INDEX attempts_by_forward ON attempts (forward_id);
