-- The kinds and values of a statement's notes, of a payout's shortfall, and of why a balance could not be read.
ALTER TABLE imports ADD COLUMN note_phrases TEXT NOT NULL DEFAULT '';
ALTER TABLE balances ADD COLUMN failure_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE payouts ADD COLUMN misfit_figures_phrase TEXT NOT NULL DEFAULT '';
