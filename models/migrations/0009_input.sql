-- What a charge is found by: its reference without marks, and whom it asked.
ALTER TABLE charges ADD COLUMN order_bare TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN payer_key TEXT NOT NULL DEFAULT '';
CREATE INDEX charges_by_bare_order ON charges (order_bare) WHERE order_bare <> '';
CREATE INDEX charges_by_payer ON charges (payer_key) WHERE payer_key <> '';

-- Events are read again for the times that could not be read before, and records and charges get their new search keys.
UPDATE install SET upgrade_steps_left = 4, upgrade_reached = 0 WHERE EXISTS (SELECT 1 FROM records) OR EXISTS (SELECT 1 FROM charges);

-- Deliveries get theirs in the background, from the newest back: see search_rebuild.go.
ALTER TABLE install ADD COLUMN search_redo_below BIGINT NOT NULL DEFAULT 0;
ALTER TABLE install ADD COLUMN search_stale_blocks BIGINT NOT NULL DEFAULT 0;
UPDATE install SET search_redo_below = COALESCE((SELECT MAX(id) + 1 FROM deliveries), 0), search_stale_blocks = (SELECT COUNT(*) FROM search_blocks);

-- When a destination answered 410, and how it has asked to be left alone: see forward_pace.go.
ALTER TABLE destinations ADD COLUMN gone_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE destinations ADD COLUMN not_before BIGINT NOT NULL DEFAULT 0;
ALTER TABLE destinations ADD COLUMN slowdowns BIGINT NOT NULL DEFAULT 0;
