-- A message's kind and values, beside its English.
ALTER TABLE acts ADD COLUMN detail_phrase TEXT NOT NULL DEFAULT '';
