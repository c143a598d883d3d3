-- subject_row is the id of the record, first charge, link, delivery or item. Those all come from one counter.
CREATE TABLE notes (
    id             {{.Key}},
    subject_kind   TEXT NOT NULL,
    subject_row    BIGINT NOT NULL,
    subject_id     TEXT NOT NULL,
    author_id      BIGINT NOT NULL,
    author_name    TEXT NOT NULL,
    text           TEXT NOT NULL,
    search         TEXT NOT NULL,
    asked_provider BOOLEAN NOT NULL,
    created_at     BIGINT NOT NULL
);
CREATE INDEX notes_by_subject ON notes (subject_row);

ALTER TABLE attentions ADD COLUMN taken_by_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE attentions ADD COLUMN taken_by_name TEXT NOT NULL DEFAULT '';
ALTER TABLE attentions ADD COLUMN waiting BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE attentions ADD COLUMN waits_until BIGINT NOT NULL DEFAULT 0;

-- A kept claim is an item. Each review reads what people have closed, which must not grow by every claim.
ALTER TABLE attentions ADD COLUMN kept_by BIGINT NOT NULL DEFAULT 0;
DROP INDEX attentions_dismissed;
CREATE INDEX attentions_dismissed ON attentions (kind, subject_id, mark) WHERE closed_by <> '' AND kept_by = 0;
ALTER TABLE install ADD COLUMN claims_looked_through BIGINT NOT NULL DEFAULT 0;

CREATE TABLE refund_asks (
    id              {{.Key}},
    ref             TEXT NOT NULL,
    payment_id      BIGINT NOT NULL,
    amount          BIGINT NOT NULL,
    reason          TEXT NOT NULL,
    provider_reason TEXT NOT NULL,
    outflows        BIGINT NOT NULL,
    sale_progress   BIGINT NOT NULL,
    asker_id        BIGINT NOT NULL,
    asker_name      TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    state           TEXT NOT NULL,
    answerer_id     BIGINT NOT NULL,
    answerer_name   TEXT NOT NULL,
    answered_at     BIGINT NOT NULL,
    answer          TEXT NOT NULL,
    in_dashboard    BOOLEAN NOT NULL
);
CREATE INDEX refund_asks_by_payment ON refund_asks (payment_id);
CREATE INDEX refund_asks_active ON refund_asks (id) WHERE state IN ('open', 'approved');

-- A payment's page has its messages, delivered or not.
DROP INDEX forwards_undelivered;
CREATE INDEX forwards_by_subject ON forwards (subject);
