-- Connections with one key are one account. Those with credentials are given theirs by the upgrade, which can read them.
ALTER TABLE connections ADD COLUMN account_key TEXT NOT NULL DEFAULT '';
ALTER TABLE connections ADD COLUMN shared_from BIGINT NOT NULL DEFAULT 0;
ALTER TABLE connections ADD COLUMN alone_until BIGINT NOT NULL DEFAULT 0;
ALTER TABLE connections ADD COLUMN heir_id BIGINT NOT NULL DEFAULT 0;
UPDATE connections SET account_key = CAST(id AS TEXT);
CREATE INDEX connections_by_account ON connections (account_key);

ALTER TABLE install ADD COLUMN reviews_asked BIGINT NOT NULL DEFAULT 0;
ALTER TABLE install ADD COLUMN reviews_done BIGINT NOT NULL DEFAULT 0;

CREATE TABLE merchants (
    account_key TEXT NOT NULL,
    id          TEXT NOT NULL,
    name        TEXT NOT NULL,
    disabled    BOOLEAN NOT NULL,
    is_new      BOOLEAN NOT NULL,
    PRIMARY KEY (account_key, id)
);

CREATE TABLE merchant_ibans (
    id          {{.Key}},
    merchant_id TEXT NOT NULL,
    iban        TEXT NOT NULL,
    seen_at     BIGINT NOT NULL
);
CREATE INDEX merchant_ibans_by_merchant ON merchant_ibans (merchant_id, id);

CREATE TABLE settlement_parts (
    settlement_ref TEXT NOT NULL,
    mode           TEXT NOT NULL,
    merchant_id    TEXT NOT NULL,
    PRIMARY KEY (settlement_ref, mode, merchant_id)
);

-- Each connection had its own copy of what it heard. The one that counted stays, and the others' ids lead to it.
CREATE TABLE former_ids (
    id            {{.Key}},
    record_id     BIGINT NOT NULL,
    connection_id BIGINT NOT NULL,
    was_counted   BOOLEAN NOT NULL
);
INSERT INTO former_ids
SELECT id, kept, connection_id, was_counted FROM (
    SELECT records.id, connection_id, state <> '' AND NOT superseded AS was_counted,
        FIRST_VALUE(records.id) OVER (PARTITION BY provider, mode, kind, provider_ref ORDER BY state = '', superseded, records.id) AS kept
    FROM records JOIN connections ON connections.id = connection_id
    WHERE provider_ref IN (SELECT provider_ref FROM records GROUP BY provider_ref HAVING COUNT(*) > 1)
) AS copies WHERE id <> kept;
CREATE INDEX former_ids_by_record ON former_ids (record_id);

UPDATE records SET
    version = CASE WHEN copies.version > records.version THEN copies.version ELSE records.version END,
    edition = CASE WHEN copies.edition > records.edition THEN copies.edition ELSE records.edition END,
    charge_id = CASE WHEN records.charge_id = 0 THEN copies.charge_id ELSE records.charge_id END,
    refunded_amount = refunded_amount + refunded_elsewhere
FROM (
    SELECT record_id, MAX(version) AS version, MAX(edition) AS edition, MAX(charge_id) AS charge_id
    FROM former_ids JOIN records ON records.id = former_ids.id GROUP BY record_id
) AS copies WHERE copies.record_id = records.id;

UPDATE events SET record_id = former_ids.record_id FROM former_ids WHERE former_ids.id = events.record_id;
UPDATE deliveries SET record_id = former_ids.record_id FROM former_ids WHERE former_ids.id = deliveries.record_id;
UPDATE findings SET record_id = former_ids.record_id FROM former_ids WHERE former_ids.id = findings.record_id;
UPDATE refund_requests SET payment_id = former_ids.record_id FROM former_ids WHERE former_ids.id = refund_requests.payment_id;
DELETE FROM checks WHERE record_id IN (SELECT id FROM former_ids);
DELETE FROM outflows WHERE payment_id IN (SELECT id FROM former_ids);
DELETE FROM records WHERE id IN (SELECT id FROM former_ids);

DROP INDEX records_later_copies;
ALTER TABLE records DROP COLUMN later_copy;
ALTER TABLE records DROP COLUMN superseded;
ALTER TABLE records DROP COLUMN refunded_elsewhere;
ALTER TABLE records ADD COLUMN merchant_id TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN ownership TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN sought_since BIGINT NOT NULL DEFAULT 0;
ALTER TABLE records ADD COLUMN chosen_owner BIGINT NOT NULL DEFAULT 0;
ALTER TABLE records ADD COLUMN unvouched BOOLEAN NOT NULL DEFAULT FALSE;
-- A charge went by its own connection's copy. The upgrade finds out which of these that one has heard of.
UPDATE records SET unvouched = TRUE WHERE charge_id <> 0 AND (id IN (SELECT record_id FROM former_ids)
    OR connection_id <> (SELECT connection_id FROM charges WHERE charges.id = records.charge_id));
CREATE INDEX records_copies ON records (connection_id, id) WHERE ownership = 'copy';
CREATE INDEX records_sought ON records (sought_since) WHERE sought_since <> 0;

UPDATE install SET upgrade_steps_left = 7, upgrade_reached = 0 WHERE EXISTS (SELECT 1 FROM connections);
