ALTER TABLE charges ADD COLUMN by_chat BOOLEAN NOT NULL DEFAULT FALSE;

ALTER TABLE install ADD COLUMN wifi_on BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE devices ADD COLUMN over_wifi BOOLEAN NOT NULL DEFAULT FALSE;
-- A code that enrols a device over the shop's Wi-Fi, until it is used or ends.
CREATE TABLE device_codes (
    token_hash TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    made_by    TEXT NOT NULL,
    ends_at    BIGINT NOT NULL
);

-- The public URL has changed, and the providers' webhooks have yet to follow.
ALTER TABLE install ADD COLUMN address_changed BOOLEAN NOT NULL DEFAULT FALSE;
