-- The days that a file skips, the bank's number for its account, and the earlier entries that it takes back.
ALTER TABLE imports ADD COLUMN gaps TEXT NOT NULL DEFAULT '';
ALTER TABLE imports ADD COLUMN account_number TEXT NOT NULL DEFAULT '';
ALTER TABLE imports ADD COLUMN corrections TEXT NOT NULL DEFAULT '';

ALTER TABLE bank_lines ADD COLUMN balance BIGINT;

-- Lines wait here while an import corrects them, so that undoing it can bring them back.
CREATE TABLE corrected_lines (
    id         {{.Key}},
    account_id BIGINT NOT NULL,
    import_id  BIGINT NOT NULL,
    day        BIGINT NOT NULL,
    amount     BIGINT NOT NULL,
    text       TEXT NOT NULL,
    reference  TEXT NOT NULL,
    balance    BIGINT
);
