-- A pay link. Its charges are the attempts of one sale.
CREATE TABLE pay_links (
    id                  {{.Key}},
    ref                 TEXT NOT NULL UNIQUE,
    token               TEXT NOT NULL UNIQUE,
    connection_id       BIGINT NOT NULL,
    amount              BIGINT NOT NULL,
    currency            TEXT NOT NULL,
    order_id            TEXT NOT NULL,
    description         TEXT NOT NULL,
    order_key           TEXT NOT NULL,
    order_bare          TEXT NOT NULL,
    description_key     TEXT NOT NULL,
    owner_id            BIGINT NOT NULL,
    owner_name          TEXT NOT NULL,
    language            TEXT NOT NULL,
    idempotency_key     TEXT NOT NULL,
    request_digest      TEXT NOT NULL,
    state               TEXT NOT NULL,
    first_id            BIGINT NOT NULL,
    first_ref           TEXT NOT NULL,
    receipt_token       TEXT NOT NULL,
    sale_amount         BIGINT NOT NULL,
    sale_paid           BIGINT NOT NULL,
    sale_held           BIGINT NOT NULL,
    sale_refunded       BIGINT NOT NULL,
    sale_paid_times     BIGINT NOT NULL,
    sale_moves          BIGINT NOT NULL,
    sale_refund_inexact BOOLEAN NOT NULL,
    sale_late           BOOLEAN NOT NULL,
    sale_misfit         BOOLEAN NOT NULL,
    announced           TEXT NOT NULL,
    told                TEXT NOT NULL,
    version             BIGINT NOT NULL,
    created_at          BIGINT NOT NULL,
    expires_at          BIGINT NOT NULL,
    cancelled_at        BIGINT NOT NULL
);
CREATE UNIQUE INDEX pay_links_by_key ON pay_links (owner_id, idempotency_key) WHERE idempotency_key <> '';
CREATE INDEX pay_links_by_state ON pay_links (state, expires_at);

ALTER TABLE charges ADD COLUMN link_ref TEXT NOT NULL DEFAULT '';
CREATE INDEX charges_by_link ON charges (link_ref) WHERE link_ref <> '';
