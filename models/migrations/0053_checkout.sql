-- A web shop's own words about an order, as a JSON object or nothing. A payment repeats its charge's.
ALTER TABLE pay_links ADD COLUMN metadata TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN metadata TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN charge_metadata TEXT NOT NULL DEFAULT '';

ALTER TABLE pay_links ADD COLUMN return_url TEXT NOT NULL DEFAULT '';
CREATE INDEX pay_links_by_order ON pay_links (order_key) WHERE order_key <> '';
