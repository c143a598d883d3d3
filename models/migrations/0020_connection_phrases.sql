-- A message's kind and values, beside its English.
ALTER TABLE connections ADD COLUMN refusal_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN answer_phrase TEXT NOT NULL DEFAULT '';
