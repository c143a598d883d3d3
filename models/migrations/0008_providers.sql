-- The UUID under which a charge is sent. It is empty for older charges, which were sent under their ref.
ALTER TABLE charges ADD COLUMN request_id TEXT NOT NULL DEFAULT '';
CREATE INDEX charges_by_request ON charges (request_id);

-- The account that a refund is sent from, where none was given.
ALTER TABLE refund_requests ADD COLUMN merchant_iban TEXT NOT NULL DEFAULT '';

ALTER TABLE connections ADD COLUMN merchant_disabled_at BIGINT NOT NULL DEFAULT 0;
