ALTER TABLE connections ADD COLUMN default_endpoint_id BIGINT NOT NULL DEFAULT 0;

ALTER TABLE records ADD COLUMN code_id TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN charge_id BIGINT NOT NULL DEFAULT 0;
CREATE INDEX records_by_code ON records (code_id, id) WHERE code_id <> '';
CREATE INDEX records_by_charge ON records (charge_id) WHERE charge_id <> 0;

CREATE TABLE charges (
    id              {{.Key}},
    ref             TEXT NOT NULL UNIQUE,
    connection_id   BIGINT NOT NULL,
    kind            TEXT NOT NULL,
    amount          BIGINT NOT NULL,
    currency        TEXT NOT NULL,
    order_id        TEXT NOT NULL,
    terms           TEXT NOT NULL,
    rest_of         BIGINT NOT NULL,
    screen_id       BIGINT NOT NULL,
    owner_id        BIGINT NOT NULL,
    owner_name      TEXT NOT NULL,
    language        TEXT NOT NULL,
    idempotency_key TEXT NOT NULL,
    request_digest  TEXT NOT NULL,
    receipt_token   TEXT NOT NULL UNIQUE,
    phase           TEXT NOT NULL,
    sent_at         BIGINT NOT NULL,
    failure         TEXT NOT NULL,
    payment_ref     TEXT NOT NULL,
    code_id         TEXT NOT NULL,
    code            TEXT NOT NULL,
    link            TEXT NOT NULL,
    state           TEXT NOT NULL,
    paid_amount     BIGINT NOT NULL,
    rest_paid       BIGINT NOT NULL,
    paid_times      BIGINT NOT NULL,
    late            BOOLEAN NOT NULL,
    reason          TEXT NOT NULL,
    set_aside       BOOLEAN NOT NULL,
    created_at      BIGINT NOT NULL,
    expires_at      BIGINT NOT NULL,
    cancelled_at    BIGINT NOT NULL
);
CREATE UNIQUE INDEX charges_by_key ON charges (owner_id, idempotency_key) WHERE idempotency_key <> '';
CREATE INDEX charges_by_owner ON charges (owner_id, id);
CREATE INDEX charges_by_payment ON charges (payment_ref);
CREATE INDEX charges_by_code ON charges (code_id);
CREATE INDEX charges_by_state ON charges (state, expires_at);
CREATE INDEX charges_by_rest ON charges (rest_of) WHERE rest_of <> 0;

CREATE TABLE static_codes (
    id            {{.Key}},
    connection_id BIGINT NOT NULL,
    name          TEXT NOT NULL,
    code_id       TEXT NOT NULL,
    code          TEXT NOT NULL,
    created_at    BIGINT NOT NULL,
    retired_at    BIGINT NOT NULL
);

-- A screen with a pairing code is still waiting to be paired.
CREATE TABLE screens (
    id             {{.Key}},
    token_hash     TEXT NOT NULL UNIQUE,
    pairing_code   TEXT NOT NULL,
    name           TEXT NOT NULL,
    language       TEXT NOT NULL,
    static_code_id BIGINT NOT NULL,
    charge_id      BIGINT NOT NULL,
    shown          TEXT NOT NULL,
    shown_at       BIGINT NOT NULL,
    seen_at        BIGINT NOT NULL,
    created_at     BIGINT NOT NULL
);

CREATE TABLE pairing_misses (
    owner_id  BIGINT NOT NULL,
    missed_at BIGINT NOT NULL
);

-- What an admin asked to refund. It is stored before the provider is called, and reserves its amount.
CREATE TABLE refund_requests (
    id              {{.Key}},
    ref             TEXT NOT NULL UNIQUE,
    payment_id      BIGINT NOT NULL,
    amount          BIGINT NOT NULL,
    reason          TEXT NOT NULL,
    iban            TEXT NOT NULL,
    owner_name      TEXT NOT NULL,
    idempotency_key TEXT NOT NULL,
    phase           TEXT NOT NULL,
    failure         TEXT NOT NULL,
    refund_ref      TEXT NOT NULL,
    created_at      BIGINT NOT NULL
);
CREATE INDEX refund_requests_by_payment ON refund_requests (payment_id);
