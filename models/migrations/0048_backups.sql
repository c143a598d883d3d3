-- A row for each kind of backup that has been tried.
CREATE TABLE backup_jobs (
    name            TEXT PRIMARY KEY,
    done_at         BIGINT NOT NULL,
    tried_at        BIGINT NOT NULL,
    failure_mark    BIGINT NOT NULL,
    failure_english TEXT NOT NULL,
    failure_phrase  TEXT NOT NULL
);

-- These two have at most one row.
CREATE TABLE backup_places (
    id     {{.Key}},
    sealed {{.Bytes}}
);
CREATE TABLE recovery_phrases (
    id         {{.Key}},
    user_id    BIGINT NOT NULL,
    hash       TEXT NOT NULL,
    public_key TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    used_mark  BIGINT NOT NULL
);

-- What a reset of the key has cleared, as the lost key had encrypted it.
CREATE TABLE lost_secrets (
    id         {{.Key}},
    place      TEXT NOT NULL,
    subject_id BIGINT NOT NULL,
    name       TEXT NOT NULL,
    sealed     {{.Bytes}},
    is_over    BOOLEAN NOT NULL DEFAULT FALSE
);

ALTER TABLE install ADD COLUMN only_a_copy BOOLEAN NOT NULL DEFAULT FALSE;
