-- A month of 200 branches has 500,000 quarter hours, which is too many to read for a page. The days are UTC's.
CREATE TABLE daily_takings (
    quarter       BIGINT NOT NULL, -- the day's first
    connection_id BIGINT NOT NULL,
    currency      TEXT NOT NULL,
    branch_stamp  BIGINT NOT NULL,
    received      BIGINT NOT NULL,
    refunded      BIGINT NOT NULL,
    paid          BIGINT NOT NULL,
    unpaid        BIGINT NOT NULL,
    inexact       BIGINT NOT NULL,
    money_in      BIGINT NOT NULL,
    money_out     BIGINT NOT NULL,
    payments_in   BIGINT NOT NULL,
    inexact_moves BIGINT NOT NULL,
    fees          BIGINT NOT NULL,
    fees_missing  BIGINT NOT NULL,
    priced        BIGINT NOT NULL,
    card_fees     BIGINT NOT NULL,
    withheld      BIGINT NOT NULL,
    PRIMARY KEY (quarter, connection_id, currency, branch_stamp)
){{if not .Postgres}} WITHOUT ROWID{{end}};

INSERT INTO daily_takings
SELECT quarter - (quarter % 86400000000 + 86400000000) % 86400000000, connection_id, currency, branch_stamp,
    SUM(received), SUM(refunded), SUM(paid), SUM(unpaid), SUM(inexact), SUM(money_in), SUM(money_out), SUM(payments_in),
    SUM(inexact_moves), SUM(fees), SUM(fees_missing), SUM(priced), SUM(card_fees), SUM(withheld)
FROM takings GROUP BY 1, 2, 3, 4;
CREATE INDEX daily_takings_by_connection ON daily_takings (connection_id, quarter);

-- The whole shop's chart. Its bars are the shop's own hours and days, which only quarter hours can make up.
CREATE TABLE shop_takings (
    quarter  BIGINT NOT NULL,
    mode     TEXT NOT NULL,
    currency TEXT NOT NULL,
    money_in BIGINT NOT NULL,
    PRIMARY KEY (quarter, mode, currency)
){{if not .Postgres}} WITHOUT ROWID{{end}};

INSERT INTO shop_takings
SELECT quarter, mode, takings.currency, SUM(money_in) FROM takings JOIN connections ON connections.id = connection_id
WHERE money_in <> 0 GROUP BY 1, 2, 3;
