-- A session that a password began on a shared till now has its device too.
ALTER TABLE sessions ADD COLUMN by_pin BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE sessions SET by_pin = TRUE WHERE device_id <> 0;

-- Nothing says where an older one is, until it makes a request. So revoking any till ends it.
ALTER TABLE sessions ADD COLUMN may_be_on_a_till BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE sessions SET may_be_on_a_till = TRUE WHERE device_id = 0 AND EXISTS (SELECT 1 FROM devices);
