-- Matching follows what has changed. It is up to date while these three are empty.
CREATE TABLE payout_changes (
    id    {{.Key}}, -- the record's
    asked BIGINT NOT NULL
);
CREATE INDEX payout_changes_in_order ON payout_changes (asked, id);
CREATE TABLE line_changes (
    id       {{.Key}},
    from_day BIGINT NOT NULL,
    to_day   BIGINT NOT NULL
);
CREATE TABLE rematches (
    day BIGINT NOT NULL,
    net BIGINT NOT NULL,
    PRIMARY KEY (day, net)
);
INSERT INTO payout_changes SELECT id, 1 FROM records WHERE kind IN ('settlement', 'cashout');
INSERT INTO payout_changes SELECT id, 1 FROM payouts WHERE id NOT IN (SELECT id FROM payout_changes);
ALTER TABLE install DROP COLUMN bank_edits;
ALTER TABLE install DROP COLUMN bank_matched;

ALTER TABLE payouts ADD COLUMN end_to_end_id TEXT NOT NULL DEFAULT '';
ALTER TABLE payouts ADD COLUMN shops_ref TEXT NOT NULL DEFAULT '';
ALTER TABLE payouts ADD COLUMN reversed BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE payouts ADD COLUMN account_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE payouts ADD COLUMN claimed_line BIGINT NOT NULL DEFAULT 0;
UPDATE payouts SET account_id = matched.account_id FROM (
    SELECT payout_id, MIN(account_id) AS account_id FROM matches JOIN bank_lines ON bank_lines.id = matches.id GROUP BY payout_id
) AS matched WHERE matched.payout_id = payouts.id;
CREATE INDEX payouts_by_net ON payouts (net, day);
CREATE INDEX payouts_by_day ON payouts (day);
CREATE INDEX payouts_by_identity ON payouts (identity);
CREATE INDEX payouts_in_banks ON payouts (connection_id, moved_at) WHERE account_id <> 0;
CREATE INDEX bank_lines_by_amount ON bank_lines (amount, day) WHERE amount > 0;
CREATE INDEX line_decisions_by_payout ON line_decisions (payout);

-- A line that has one of a payout's references.
CREATE TABLE mentions (
    line_id   BIGINT NOT NULL,
    payout_id BIGINT NOT NULL,
    PRIMARY KEY (line_id, payout_id)
);
CREATE INDEX mentions_by_payout ON mentions (payout_id);

-- One line may be several payouts.
CREATE TABLE line_matches (
    line_id   BIGINT NOT NULL,
    payout_id BIGINT NOT NULL,
    basis     TEXT NOT NULL,
    PRIMARY KEY (line_id, payout_id)
);
INSERT INTO line_matches SELECT id, payout_id, basis FROM matches;
DROP TABLE matches;
ALTER TABLE line_matches RENAME TO matches;
CREATE INDEX matches_by_payout ON matches (payout_id);

-- What a marked line was at the provider, if that was in another currency.
ALTER TABLE line_decisions ADD COLUMN currency TEXT NOT NULL DEFAULT '';
ALTER TABLE line_decisions ADD COLUMN amount BIGINT NOT NULL DEFAULT 0;
