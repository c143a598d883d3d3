-- A shared tablet that an admin has enrolled. Only there does a PIN let anyone in.
CREATE TABLE devices (
    id          {{.Key}},
    token_hash  TEXT NOT NULL UNIQUE,
    name        TEXT NOT NULL,
    enrolled_by TEXT NOT NULL,
    created_at  BIGINT NOT NULL,
    used_at     BIGINT NOT NULL
);
ALTER TABLE users ADD COLUMN pin_hash TEXT NOT NULL DEFAULT '';
ALTER TABLE sessions ADD COLUMN device_id BIGINT NOT NULL DEFAULT 0;
