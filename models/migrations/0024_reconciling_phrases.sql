-- What a run, a finding and a question to a provider said, in a form that can be translated.
ALTER TABLE reconciliations ADD COLUMN remark_phrases TEXT NOT NULL DEFAULT '';
ALTER TABLE findings ADD COLUMN detail_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE confirmations ADD COLUMN last_answer_phrase TEXT NOT NULL DEFAULT '';
