-- When a charge's result last changed, so that a screen that wakes shows no old one.
ALTER TABLE charges ADD COLUMN changed_at BIGINT NOT NULL DEFAULT 0;

-- Money that was paid before its charge was cancelled is no longer late.
UPDATE install SET upgrade_steps_left = 4, upgrade_reached = 0 WHERE EXISTS (SELECT 1 FROM charges WHERE late AND cancelled_at <> 0);
