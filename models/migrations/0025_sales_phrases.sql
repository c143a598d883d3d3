-- Why a charge or a refund failed, as a kind and values beside the English.
ALTER TABLE charges ADD COLUMN failure_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE refund_requests ADD COLUMN failure_phrase TEXT NOT NULL DEFAULT '';
