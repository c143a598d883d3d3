-- An older replica can no longer write, since it would send a charge again under another id.
ALTER TABLE install RENAME COLUMN newest_id TO latest_id;

-- The UUID under which a charge is sent. It is empty for older charges, which were sent under their ref.
ALTER TABLE charges ADD COLUMN request_id TEXT NOT NULL DEFAULT '';
CREATE INDEX charges_by_request ON charges (request_id);

-- The account that a refund is sent from, where none was given.
ALTER TABLE refund_requests ADD COLUMN merchant_iban TEXT NOT NULL DEFAULT '';

ALTER TABLE connections ADD COLUMN merchant_disabled_at BIGINT NOT NULL DEFAULT 0;

-- Payments are read again for the bank's reason, the payer's bank and the settlement, and sales that only ran out become expired.
UPDATE install SET upgrade_steps_left = 4, upgrade_reached = 0 WHERE EXISTS (SELECT 1 FROM records) OR EXISTS (SELECT 1 FROM charges);

-- What a webhook said that was refused for having no signature.
ALTER TABLE confirmations ADD COLUMN refused_claim TEXT NOT NULL DEFAULT '';

CREATE TABLE trials (
    id            {{.Key}},
    connection_id BIGINT NOT NULL UNIQUE,
    charge_id     BIGINT NOT NULL,
    steps         TEXT,
    verdicts      TEXT,
    shapes        TEXT,
    created_at    BIGINT NOT NULL,
    paid_at       BIGINT NOT NULL,
    alive_until   BIGINT NOT NULL
);
