-- A message's kind and values, beside its English.
ALTER TABLE deliveries ADD COLUMN detail_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE records ADD COLUMN misfit_figures_phrase TEXT NOT NULL DEFAULT '';
ALTER TABLE charges ADD COLUMN misfit_figures_phrase TEXT NOT NULL DEFAULT '';
