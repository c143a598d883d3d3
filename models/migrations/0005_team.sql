ALTER TABLE install ADD COLUMN two_step_required BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE install ADD COLUMN public_url TEXT NOT NULL DEFAULT '';

ALTER TABLE users ADD COLUMN language TEXT NOT NULL DEFAULT 'en';
ALTER TABLE users ADD COLUMN deactivated_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE users ADD COLUMN sealed_totp {{.Bytes}};
ALTER TABLE users ADD COLUMN last_step BIGINT NOT NULL DEFAULT 0;
ALTER TABLE users ADD COLUMN recovery_hashes TEXT NOT NULL DEFAULT '';

DROP TABLE sessions;
CREATE TABLE sessions (
    id         {{.Key}},
    token_hash TEXT NOT NULL UNIQUE,
    user_id    BIGINT NOT NULL REFERENCES users,
    address    TEXT NOT NULL,
    browser    TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    seen_at    BIGINT NOT NULL
);

-- An invitation or, with a user, a link that sets a new password.
CREATE TABLE links (
    id              {{.Key}},
    token_hash      TEXT NOT NULL UNIQUE,
    user_id         BIGINT NOT NULL,
    email           TEXT NOT NULL,
    role            TEXT NOT NULL,
    clears_two_step BOOLEAN NOT NULL,
    maker_id        BIGINT NOT NULL,
    expires_at      BIGINT NOT NULL
);

-- Failed sign-ins, by a keyed hash of the account, the address, or both.
CREATE TABLE strikes (
    counter TEXT PRIMARY KEY,
    total   BIGINT NOT NULL,
    last_at BIGINT NOT NULL
);
CREATE INDEX strikes_by_time ON strikes (last_at);

ALTER TABLE api_tokens ADD COLUMN created_by TEXT NOT NULL DEFAULT '';
ALTER TABLE api_tokens ADD COLUMN used_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE api_tokens ADD COLUMN expires_at BIGINT NOT NULL DEFAULT 0;

CREATE TABLE acts (
    id         {{.Key}},
    created_at BIGINT NOT NULL,
    actor_id   BIGINT NOT NULL,
    actor_name TEXT NOT NULL,
    address    TEXT NOT NULL,
    action     TEXT NOT NULL,
    subject    TEXT NOT NULL,
    detail     TEXT NOT NULL,
    search     TEXT NOT NULL
);
CREATE INDEX acts_by_actor ON acts (actor_id, created_at);

{{if .Postgres}}
CREATE FUNCTION refuse_edit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION 'the audit trail cannot be edited'; END $$;
CREATE TRIGGER acts_stay BEFORE UPDATE OR DELETE OR TRUNCATE ON acts EXECUTE FUNCTION refuse_edit();
{{else}}
CREATE TRIGGER acts_stay_the_same BEFORE UPDATE ON acts BEGIN SELECT RAISE(ABORT, 'the audit trail cannot be edited'); END;
CREATE TRIGGER acts_stay BEFORE DELETE ON acts BEGIN SELECT RAISE(ABORT, 'the audit trail cannot be edited'); END;
{{end}}
