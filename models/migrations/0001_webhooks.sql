-- One text serves both databases: it is a Go template over models.dialect.
-- Times are microseconds since 1970. A time or an id of 0 means "none".

-- The one row that every write transaction locks first.
CREATE TABLE install (
    id                {{.Key}},
    key_check         {{.Bytes}},
    setup_nonce       TEXT NOT NULL,
    shop_name         TEXT NOT NULL,
    time_zone         TEXT NOT NULL,
    last_id           BIGINT NOT NULL,
    directory_version BIGINT NOT NULL
);
INSERT INTO install VALUES (1, NULL, '', '', 'UTC', 100000, 1);

CREATE TABLE users (
    id            {{.Key}},
    email         TEXT NOT NULL UNIQUE,
    name          TEXT NOT NULL,
    role          TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    created_at    BIGINT NOT NULL
);

CREATE TABLE sessions (
    token_hash TEXT PRIMARY KEY,
    user_id    BIGINT NOT NULL REFERENCES users,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE api_tokens (
    id         {{.Key}},
    name       TEXT NOT NULL,
    role       TEXT NOT NULL,
    token_hash TEXT NOT NULL UNIQUE,
    created_at BIGINT NOT NULL
);

CREATE TABLE connections (
    id                 {{.Key}},
    provider           TEXT NOT NULL,
    name               TEXT NOT NULL,
    mode               TEXT NOT NULL,
    base_url           TEXT NOT NULL,
    merchant_id        TEXT NOT NULL,
    sealed_credentials {{.Bytes}},
    enabled            BOOLEAN NOT NULL,
    created_at         BIGINT NOT NULL,
    deleted_at         BIGINT NOT NULL
);

CREATE TABLE endpoints (
    id                {{.Key}},
    connection_id     BIGINT NOT NULL REFERENCES connections,
    name              TEXT NOT NULL,
    token             TEXT NOT NULL UNIQUE,
    allowed_addresses TEXT NOT NULL,
    enabled           BOOLEAN NOT NULL,
    created_at        BIGINT NOT NULL,
    deleted_at        BIGINT NOT NULL
);

CREATE TABLE secrets (
    id          {{.Key}},
    endpoint_id BIGINT NOT NULL REFERENCES endpoints,
    sealed      {{.Bytes}} NOT NULL,
    created_at  BIGINT NOT NULL,
    ends_at     BIGINT NOT NULL,
    leaked_at   BIGINT NOT NULL
);

-- Kept apart from deliveries, so that the log's rows stay narrow and replays share one copy.
CREATE TABLE contents (
    id      {{.Key}},
    headers {{.Bytes}},
    body    {{.Bytes}}
);

CREATE TABLE deliveries (
    id            {{.Key}},
    connection_id BIGINT NOT NULL,
    endpoint_id   BIGINT NOT NULL,
    origin        TEXT NOT NULL,
    replay_of     BIGINT NOT NULL,
    received_at   BIGINT NOT NULL,
    address       TEXT NOT NULL,
    body_size     BIGINT NOT NULL,
    signature     TEXT NOT NULL,
    cause         TEXT NOT NULL,
    outcome       TEXT NOT NULL,
    detail        TEXT NOT NULL,
    secret_id     BIGINT NOT NULL,
    signed_from   BIGINT NOT NULL,
    signed_to     BIGINT NOT NULL,
    event_type    TEXT NOT NULL,
    event_key     TEXT NOT NULL,
    event_id      BIGINT NOT NULL,
    record_id     BIGINT NOT NULL,
    kind          TEXT NOT NULL,
    provider_ref  TEXT NOT NULL,
    order_id      TEXT NOT NULL,
    amount        BIGINT,
    currency      TEXT NOT NULL,
    search_ids    TEXT NOT NULL,
    search_name   TEXT NOT NULL
);
CREATE INDEX deliveries_by_endpoint ON deliveries (endpoint_id, id);
CREATE INDEX deliveries_by_time ON deliveries (received_at);
CREATE INDEX deliveries_by_event_key ON deliveries (event_key);

CREATE TABLE records (
    id              {{.Key}},
    connection_id   BIGINT NOT NULL,
    kind            TEXT NOT NULL,
    provider_ref    TEXT NOT NULL,
    state           TEXT NOT NULL,
    amount          BIGINT,
    currency        TEXT NOT NULL,
    refunded_amount BIGINT NOT NULL,
    payment_ref     TEXT NOT NULL,
    details         TEXT NOT NULL,
    disputed        BOOLEAN NOT NULL,
    sample          BOOLEAN NOT NULL,
    occurred_at     BIGINT NOT NULL,
    search_ids      TEXT NOT NULL,
    search_name     TEXT NOT NULL
);
CREATE UNIQUE INDEX records_by_ref ON records (provider_ref, connection_id, kind);
CREATE INDEX records_by_kind ON records (kind, id);
CREATE INDEX records_by_payment ON records (payment_ref) WHERE payment_ref <> '';

CREATE TABLE events (
    id            {{.Key}},
    connection_id BIGINT NOT NULL,
    event_key     TEXT NOT NULL,
    record_id     BIGINT NOT NULL,
    delivery_id   BIGINT NOT NULL,
    secret_id     BIGINT NOT NULL,
    body_digest   TEXT NOT NULL,
    type          TEXT NOT NULL,
    state         TEXT NOT NULL,
    details       TEXT NOT NULL,
    provider_at   BIGINT NOT NULL,
    received_at   BIGINT NOT NULL,
    voided_at     BIGINT NOT NULL,
    voided_by     TEXT NOT NULL,
    void_reason   TEXT NOT NULL
);
CREATE UNIQUE INDEX events_by_key ON events (event_key, connection_id) WHERE voided_at = 0;
CREATE INDEX events_by_record ON events (record_id);
CREATE INDEX events_voided ON events (body_digest) WHERE voided_at <> 0;

-- Deliveries that were counted but not kept, because an endpoint was flooded.
CREATE TABLE overflows (
    endpoint_id BIGINT NOT NULL,
    minute      BIGINT NOT NULL,
    rejected    BIGINT NOT NULL,
    unproven    BIGINT NOT NULL,
    PRIMARY KEY (endpoint_id, minute)
);

CREATE TABLE replay_runs (
    id          {{.Key}},
    filter      TEXT NOT NULL,
    started_by  TEXT NOT NULL,
    state       TEXT NOT NULL,
    total       BIGINT NOT NULL,
    reached_id  BIGINT NOT NULL,
    outcomes    TEXT NOT NULL,
    created_at  BIGINT NOT NULL,
    finished_at BIGINT NOT NULL
);
