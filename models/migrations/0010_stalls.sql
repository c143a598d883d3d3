-- Background work that a server has seen stall, for the doctor, which is another process.
CREATE TABLE stalls (
    routine TEXT PRIMARY KEY,
    since   BIGINT NOT NULL,
    seen_at BIGINT NOT NULL
);
