-- The shop's language starts as its first admin's.
ALTER TABLE install ADD COLUMN language TEXT NOT NULL DEFAULT 'en';
UPDATE install SET language = COALESCE((SELECT users.language FROM users WHERE role = 'admin' ORDER BY id LIMIT 1), 'en');

-- Whoever has not chosen a language gets their browser's.
ALTER TABLE users ADD COLUMN language_chosen BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE users SET language_chosen = TRUE
WHERE language <> 'en' OR id IN (SELECT actor_id FROM acts WHERE action = 'person.language_changed');
