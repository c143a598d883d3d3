-- A session that a password began on a shared till now has its device too.
ALTER TABLE sessions ADD COLUMN by_pin BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE sessions SET by_pin = TRUE WHERE device_id <> 0;
