-- Which failed refunds, cashouts and settlements have been made again. The upgrade's steps fill it in.
ALTER TABLE records ADD COLUMN replaced BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX records_payouts_by_time ON records (connection_id, occurred_at) WHERE kind IN ('settlement', 'cashout');
CREATE INDEX records_payouts_by_amount ON records (connection_id, amount) WHERE kind IN ('settlement', 'cashout');
UPDATE install SET upgrade_steps_left = 4, upgrade_reached = 0
WHERE EXISTS (SELECT 1 FROM records WHERE kind IN ('refund', 'settlement', 'cashout') AND state IN ('failed', 'rejected'));

-- Money that changed hands outside the providers.
CREATE TABLE handovers (
    id            {{.Key}},
    connection_id BIGINT NOT NULL,
    sale_id       BIGINT NOT NULL,
    payment_ref   TEXT NOT NULL,
    return_of     BIGINT NOT NULL,
    amount        BIGINT NOT NULL,
    currency      TEXT NOT NULL,
    note          TEXT NOT NULL,
    done_by       TEXT NOT NULL,
    done_by_id    BIGINT NOT NULL,
    created_at    BIGINT NOT NULL,
    undone_by     TEXT NOT NULL,
    undone_at     BIGINT NOT NULL
);
CREATE INDEX handovers_by_sale ON handovers (sale_id);
CREATE INDEX handovers_by_payment ON handovers (payment_ref);
CREATE INDEX handovers_by_time ON handovers (created_at);
ALTER TABLE charges ADD COLUMN sale_taken_by_hand BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_handed_back BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_paid_any_way BIGINT NOT NULL DEFAULT 0;
ALTER TABLE pay_links ADD COLUMN sale_taken_by_hand BIGINT NOT NULL DEFAULT 0;
ALTER TABLE pay_links ADD COLUMN sale_handed_back BIGINT NOT NULL DEFAULT 0;
ALTER TABLE pay_links ADD COLUMN sale_paid_any_way BIGINT NOT NULL DEFAULT 0;

-- For what a payment's or a sale's page must know besides the books.
CREATE INDEX deliveries_unbelieved ON deliveries (provider_ref) WHERE outcome IN ('rejected', 'held', 'unreadable');
CREATE INDEX deliveries_unbelieved_orders ON deliveries (order_id) WHERE outcome IN ('rejected', 'held', 'unreadable');
CREATE INDEX forwards_undelivered ON forwards (subject) WHERE state <> 'delivered';
ALTER TABLE deliveries ADD COLUMN payment_ref TEXT NOT NULL DEFAULT '';
CREATE INDEX deliveries_unbelieved_refunds ON deliveries (payment_ref) WHERE outcome IN ('rejected', 'held', 'unreadable');
