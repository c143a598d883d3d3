ALTER TABLE charges ADD COLUMN by_chat BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX charges_by_chat ON charges (owner_id, created_at) WHERE by_chat;

ALTER TABLE install ADD COLUMN wifi_on BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE devices ADD COLUMN over_wifi BOOLEAN NOT NULL DEFAULT FALSE;
-- A code that enrols a device over the shop's Wi-Fi, until it is used or ends.
CREATE TABLE device_codes (
    token_hash TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    made_by    TEXT NOT NULL,
    ends_at    BIGINT NOT NULL
);

-- Whether the providers' webhooks have yet to follow a change of the public URL, and when a server last set about registering one.
ALTER TABLE install ADD COLUMN webhook_move TEXT NOT NULL DEFAULT '';
ALTER TABLE install ADD COLUMN registering_at BIGINT NOT NULL DEFAULT 0;
