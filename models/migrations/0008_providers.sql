-- The UUID under which a charge is sent. It is empty for older charges, which were sent under their ref.
ALTER TABLE charges ADD COLUMN request_id TEXT NOT NULL DEFAULT '';
CREATE INDEX charges_by_request ON charges (request_id);
