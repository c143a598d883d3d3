-- An open item gains its phrases at the next review. Closed items, and older corrections and notices, stay in English.
ALTER TABLE attentions ADD COLUMN title_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE attentions ADD COLUMN detail_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE corrections ADD COLUMN what_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE corrections ADD COLUMN why_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE notices ADD COLUMN answer_phrase TEXT NOT NULL DEFAULT '';
