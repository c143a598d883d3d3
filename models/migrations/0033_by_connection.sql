-- One merchant's figures must not take reading those of all the others.
CREATE INDEX takings_by_connection ON takings (connection_id, quarter);
CREATE INDEX payouts_by_connection ON payouts (connection_id);
