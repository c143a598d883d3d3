-- An endpoint with a remote id is managed at the provider too.
ALTER TABLE endpoints ADD COLUMN remote_id TEXT NOT NULL DEFAULT '';
ALTER TABLE endpoints ADD COLUMN events TEXT NOT NULL DEFAULT '[]';

ALTER TABLE deliveries ADD COLUMN claimed_state TEXT NOT NULL DEFAULT '';
ALTER TABLE deliveries ADD COLUMN from_resource BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX deliveries_replays ON deliveries (replay_of) WHERE replay_of <> 0;
CREATE INDEX deliveries_held ON deliveries (provider_ref) WHERE outcome = 'held';

ALTER TABLE records ADD COLUMN amounts_differ BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX records_by_time ON records (connection_id, occurred_at);

-- The queue of questions for providers: one row for all the held deliveries about one record.
CREATE TABLE confirmations (
    connection_id   BIGINT NOT NULL,
    kind            TEXT NOT NULL,
    provider_ref    TEXT NOT NULL,
    newest_id       BIGINT NOT NULL,
    known           BOOLEAN NOT NULL,
    due_at          BIGINT NOT NULL,
    failures        BIGINT NOT NULL,
    denials         BIGINT NOT NULL,
    first_denied_at BIGINT NOT NULL,
    last_answer     TEXT NOT NULL,
    PRIMARY KEY (connection_id, kind, provider_ref)
);
CREATE INDEX confirmations_due ON confirmations (connection_id, known, due_at);

CREATE TABLE reconciliations (
    id            {{.Key}},
    connection_id BIGINT NOT NULL,
    reason        TEXT NOT NULL,
    started_by    TEXT NOT NULL,
    range_from    BIGINT NOT NULL,
    range_to      BIGINT NOT NULL,
    state         TEXT NOT NULL,
    step          BIGINT NOT NULL,
    steps         BIGINT NOT NULL,
    reached_id    BIGINT NOT NULL,
    checked       BIGINT NOT NULL,
    results       TEXT NOT NULL,
    problems      TEXT NOT NULL,
    notes         TEXT NOT NULL,
    quiet         BOOLEAN NOT NULL,
    lease         TEXT NOT NULL,
    lease_until   BIGINT NOT NULL,
    created_at    BIGINT NOT NULL,
    finished_at   BIGINT NOT NULL
);
CREATE INDEX reconciliations_by_connection ON reconciliations (connection_id, state, id);

CREATE TABLE findings (
    id                {{.Key}},
    reconciliation_id BIGINT NOT NULL,
    record_id         BIGINT NOT NULL,
    kind              TEXT NOT NULL,
    provider_ref      TEXT NOT NULL,
    result            TEXT NOT NULL,
    detail            TEXT NOT NULL,
    our_state         TEXT NOT NULL,
    our_amount        BIGINT,
    our_currency      TEXT NOT NULL,
    their_state       TEXT NOT NULL,
    their_amount      BIGINT,
    their_currency    TEXT NOT NULL,
    UNIQUE (reconciliation_id, provider_ref, kind)
);

-- The latest comparison of each record with its provider.
CREATE TABLE checks (
    record_id         {{.Key}},
    reconciliation_id BIGINT NOT NULL,
    checked_at        BIGINT NOT NULL,
    result            TEXT NOT NULL,
    their_state       TEXT NOT NULL,
    their_amount      BIGINT,
    their_currency    TEXT NOT NULL
);
