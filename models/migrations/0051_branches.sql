CREATE TABLE branches (
    id         {{.Key}},
    name       TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

-- A branch_id of zero is none: shared by all, or seen only by those who see all.
ALTER TABLE connections ADD COLUMN branch_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE connections ADD COLUMN first_branch_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE connections ADD COLUMN moves TEXT;
ALTER TABLE connections ADD COLUMN hidden_ways TEXT;
ALTER TABLE bank_accounts ADD COLUMN branch_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE screens ADD COLUMN branch_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE devices ADD COLUMN branch_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE device_codes ADD COLUMN branch_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE attentions ADD COLUMN branch_id BIGINT NOT NULL DEFAULT 0;
DROP INDEX attentions_open;
CREATE UNIQUE INDEX attentions_open ON attentions (kind, subject_id, branch_id) WHERE closed_at = 0;

-- These are sets of branches, in which a star is all.
ALTER TABLE users ADD COLUMN branches TEXT NOT NULL DEFAULT '*';
ALTER TABLE links ADD COLUMN branches TEXT NOT NULL DEFAULT '*';
ALTER TABLE api_tokens ADD COLUMN branches TEXT NOT NULL DEFAULT '*';
ALTER TABLE destinations ADD COLUMN branches TEXT NOT NULL DEFAULT '*';
ALTER TABLE replay_runs ADD COLUMN branches TEXT NOT NULL DEFAULT '*';
ALTER TABLE reconciliations ADD COLUMN branches TEXT NOT NULL DEFAULT '*';
ALTER TABLE uploads ADD COLUMN uploader_id BIGINT NOT NULL DEFAULT 0;

-- A stamp of zero is the first branch of the row's connection, whenever that is given one. So history is never written again.
ALTER TABLE records ADD COLUMN branch_stamp BIGINT NOT NULL DEFAULT 0;
ALTER TABLE outflows ADD COLUMN branch_stamp BIGINT NOT NULL DEFAULT 0;
ALTER TABLE charges ADD COLUMN branch_stamp BIGINT NOT NULL DEFAULT 0;
ALTER TABLE pay_links ADD COLUMN branch_stamp BIGINT NOT NULL DEFAULT 0;
ALTER TABLE static_codes ADD COLUMN branch_stamp BIGINT NOT NULL DEFAULT 0;
CREATE INDEX records_by_branch ON records (branch_stamp, connection_id, occurred_at) WHERE branch_stamp <> 0;
CREATE INDEX charges_by_branch ON charges (branch_stamp, connection_id, id);
{{if not .Postgres}}
DROP INDEX records_troubled;
CREATE INDEX records_troubled
ON records (dismissed, trouble, connection_id, branch_stamp, id, kind, version, occurred_at, LENGTH(details), misfit_figures_english)
WHERE trouble <> '';
{{end}}

-- The running sums take the stamp into their keys.
CREATE TABLE takings_by_branch (
    quarter       BIGINT NOT NULL,
    connection_id BIGINT NOT NULL,
    currency      TEXT NOT NULL,
    received      BIGINT NOT NULL DEFAULT 0,
    refunded      BIGINT NOT NULL DEFAULT 0,
    fees          BIGINT NOT NULL DEFAULT 0,
    paid          BIGINT NOT NULL DEFAULT 0,
    unpaid        BIGINT NOT NULL DEFAULT 0,
    inexact       BIGINT NOT NULL DEFAULT 0,
    money_in      BIGINT NOT NULL DEFAULT 0,
    money_out     BIGINT NOT NULL DEFAULT 0,
    payments_in   BIGINT NOT NULL DEFAULT 0,
    inexact_moves BIGINT NOT NULL DEFAULT 0,
    fees_missing  BIGINT NOT NULL DEFAULT 0,
    priced        BIGINT NOT NULL DEFAULT 0,
    card_fees     BIGINT NOT NULL DEFAULT 0,
    withheld      BIGINT NOT NULL DEFAULT 0,
    branch_stamp  BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (quarter, connection_id, currency, branch_stamp)
);
INSERT INTO takings_by_branch
SELECT quarter, connection_id, currency, received, refunded, fees, paid, unpaid, inexact, money_in, money_out, payments_in, inexact_moves, fees_missing, priced, card_fees, withheld, 0
FROM takings;
DROP TABLE takings;
ALTER TABLE takings_by_branch RENAME TO takings;
CREATE INDEX takings_by_connection ON takings (connection_id, quarter);

CREATE TABLE monthly_takings_by_branch (
    quarter       BIGINT NOT NULL,
    connection_id BIGINT NOT NULL,
    currency      TEXT NOT NULL,
    received      BIGINT NOT NULL DEFAULT 0,
    refunded      BIGINT NOT NULL DEFAULT 0,
    fees          BIGINT NOT NULL DEFAULT 0,
    paid          BIGINT NOT NULL DEFAULT 0,
    unpaid        BIGINT NOT NULL DEFAULT 0,
    inexact       BIGINT NOT NULL DEFAULT 0,
    money_in      BIGINT NOT NULL DEFAULT 0,
    money_out     BIGINT NOT NULL DEFAULT 0,
    payments_in   BIGINT NOT NULL DEFAULT 0,
    inexact_moves BIGINT NOT NULL DEFAULT 0,
    fees_missing  BIGINT NOT NULL DEFAULT 0,
    priced        BIGINT NOT NULL DEFAULT 0,
    card_fees     BIGINT NOT NULL DEFAULT 0,
    withheld      BIGINT NOT NULL DEFAULT 0,
    branch_stamp  BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (connection_id, currency, quarter, branch_stamp)
){{if not .Postgres}} WITHOUT ROWID{{end}};
INSERT INTO monthly_takings_by_branch
SELECT quarter, connection_id, currency, received, refunded, fees, paid, unpaid, inexact, money_in, money_out, payments_in, inexact_moves, fees_missing, priced, card_fees, withheld, 0
FROM monthly_takings;
DROP TABLE monthly_takings;
ALTER TABLE monthly_takings_by_branch RENAME TO monthly_takings;

-- A cashier's time at the till, from the end of their last one.
CREATE TABLE shifts (
    id           {{.Key}},
    cashier_id   BIGINT NOT NULL,
    cashier_name TEXT NOT NULL,
    branch_id    BIGINT NOT NULL,
    began_at     BIGINT NOT NULL,
    ended_at     BIGINT NOT NULL
);
CREATE INDEX shifts_by_cashier ON shifts (cashier_id, id);
CREATE INDEX shifts_by_end ON shifts (ended_at);
