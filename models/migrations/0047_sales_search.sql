-- Searching the sales by a receipt's code, or by part of an address, must not read them all.
CREATE INDEX charges_by_receipt ON charges (SUBSTR(ref, LENGTH(ref) - 5));
DROP INDEX charges_by_payer;
CREATE INDEX charges_by_payer ON charges (payer_key, id) WHERE payer_key <> '';
