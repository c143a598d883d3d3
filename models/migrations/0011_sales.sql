-- A sale is its first charge and the attempts that follow it. Each has how the whole sale stands.
ALTER TABLE charges ADD COLUMN first_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN first_ref TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN followed BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges ADD COLUMN sale_amount BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_paid BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_held BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_refunded BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_paid_times BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_moves BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN sale_refund_inexact BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges ADD COLUMN sale_late BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges ADD COLUMN sale_misfit BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges DROP COLUMN whole_due;
CREATE INDEX charges_by_first ON charges (first_id) WHERE first_id <> 0;

-- A code that should no longer be paid, and whether the provider has taken it back.
ALTER TABLE charges ADD COLUMN unwanted BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges ADD COLUMN withdrawn BOOLEAN NOT NULL DEFAULT FALSE;

-- A sale that was rung up at a till, the shared one if it was, and how many of its payments and reversals its cashier has seen.
ALTER TABLE charges ADD COLUMN at_till BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE charges ADD COLUMN device_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN seen_moves BIGINT NOT NULL DEFAULT 0;
CREATE INDEX charges_by_owners_day ON charges (owner_id, created_at);
CREATE INDEX charges_by_devices_day ON charges (device_id, created_at) WHERE device_id <> 0;
UPDATE charges SET at_till = TRUE WHERE NOT set_aside AND state IN ('open', 'underpaid') AND owner_id IN (SELECT id FROM users);

-- Older charges for a rest join their sales. Nothing recorded what an older "Try again" followed.
WITH RECURSIVE sales (id, first_id, first_ref) AS (
    SELECT id, id, ref FROM charges WHERE rest_of = 0 AND id IN (SELECT rest_of FROM charges)
    UNION ALL
    SELECT charges.id, sales.first_id, sales.first_ref FROM charges JOIN sales ON charges.rest_of = sales.id AND charges.rest_of <> 0
)
UPDATE charges SET first_id = sales.first_id, first_ref = sales.first_ref FROM sales WHERE sales.id = charges.id AND charges.rest_of <> 0;
UPDATE charges SET followed = TRUE WHERE id IN (SELECT first_id FROM charges)
    OR (first_id <> 0 AND id NOT IN (SELECT MAX(id) FROM charges WHERE first_id <> 0 GROUP BY first_id));
UPDATE charges SET sale_amount = origin.amount, sale_paid = origin.paid_amount + origin.rest_paid
FROM charges AS origin WHERE origin.id = CASE WHEN charges.first_id = 0 THEN charges.id ELSE charges.first_id END;
DROP INDEX charges_by_rest;

UPDATE install SET upgrade_steps_left = 4, upgrade_reached = 0 WHERE EXISTS (SELECT 1 FROM charges);
