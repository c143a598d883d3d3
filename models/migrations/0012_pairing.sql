-- Who paired a screen, and where that falls among the ids, so that the next sale goes to it.
ALTER TABLE screens ADD COLUMN paired_by BIGINT NOT NULL DEFAULT 0;
ALTER TABLE screens ADD COLUMN paired_mark BIGINT NOT NULL DEFAULT 0;
