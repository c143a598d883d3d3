-- An open item gains its cases at the next review. One that is already closed has none.
ALTER TABLE attentions ADD COLUMN digest BIGINT NOT NULL DEFAULT 0;
ALTER TABLE attentions ADD COLUMN ending TEXT NOT NULL DEFAULT '';

CREATE TABLE cases (
    id           {{.Key}},
    attention_id BIGINT NOT NULL,
    kind         TEXT NOT NULL,
    subject_id   BIGINT NOT NULL,
    digest       BIGINT NOT NULL,
    amount       BIGINT NOT NULL,
    currency     TEXT NOT NULL,
    who          TEXT NOT NULL,
    reference    TEXT NOT NULL,
    happened_at  BIGINT NOT NULL,
    record_id    BIGINT NOT NULL,
    record_kind  TEXT NOT NULL,
    charge_ref   TEXT NOT NULL,
    closed_at    BIGINT NOT NULL,
    closed_by    TEXT NOT NULL,
    note         TEXT NOT NULL,
    ending       TEXT NOT NULL,
    reopened_at  BIGINT NOT NULL,
    reopened_by  TEXT NOT NULL
);
CREATE UNIQUE INDEX cases_by_item ON cases (attention_id, subject_id);
CREATE INDEX cases_by_subject ON cases (subject_id);
