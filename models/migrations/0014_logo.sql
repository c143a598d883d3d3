-- The shop's logo, as Tillhook encoded it. It is apart from install, which every write reads.
CREATE TABLE logos (
    digest       TEXT PRIMARY KEY,
    content_type TEXT NOT NULL,
    image        {{.Bytes}} NOT NULL
);
ALTER TABLE install ADD COLUMN logo_digest TEXT NOT NULL DEFAULT '';
