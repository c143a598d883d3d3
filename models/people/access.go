package people

import (
	"cmp"
	"context"

	"tillhook/models/branches"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// manage is changeUser for someone else's change, whose right to it is checked under the lock.
func manage(tx *storage.Tx, by Viewer, id storage.UserID, change func(*storage.Tx, *User) error) error {
	return changeUser(tx, id, func(tx *storage.Tx, user *User) error {
		if !by.Manages(user.Viewer()) {
			return errNoPerson
		}
		return change(tx, user)
	})
}

// Grant is a role and branches, as someone would give them.
type Grant struct {
	Role     string
	Branches branches.Set
	// Named is the branches in words, for the audit trail. It is zero in a shop that has none.
	Named phrase.Phrase
}

// by checks it against what the giver has.
func (g Grant) by(giver Viewer) (Viewer, error) {
	role, err := errs.OneOf("role", g.Role, Roles)
	given := viewerOf(role, g.Branches)
	if err == nil && !giver.Manages(given) {
		return given, errs.Invalid("branches", "A manager can give only the cashier's role, in one or more of their own branches.")
	}
	return given, err
}

// SetAccess changes a person's role and branches.
func (s *Store) SetAccess(ctx context.Context, by Viewer, id storage.UserID, grant Grant) error {
	given, err := grant.by(by)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		return manage(tx, by, id, func(tx *storage.Tx, user *User) error {
			if given == user.Viewer() {
				return nil
			}
			if given.Role != user.Role {
				change := phrase.Say("{before} → {after}").With("before", user.Role.said()).With("after", given.Role.said())
				tx.Audit("person.role_changed", id.String(), phrase.Verbatim(user.Email), change)
			}
			if given.Set != user.Viewer().Set && given.Role != Admin {
				tx.Audit("person.branches_changed", id.String(), phrase.Verbatim(user.Email), grant.Named)
			}
			// A manager may be holding a reset link for someone who is now more than they are.
			byManagers := tx.DB.Where("user_id = ? AND maker_id IN (SELECT id FROM users WHERE role = ?)", user.ID, Manager)
			err := cmp.Or(standDown(tx, user), byManagers.Delete(&Link{}).Error)
			user.Role, user.Branches = given.Role, given.Set
			return err
		})
	})
}

// SetActive deactivates a person, ending their sessions and links, or lets them back in.
func (s *Store) SetActive(ctx context.Context, by Viewer, id storage.UserID, active bool) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		return manage(tx, by, id, func(tx *storage.Tx, user *User) error {
			if active {
				user.DeactivatedAt = 0
				tx.Audit("person.reactivated", id.String(), phrase.Verbatim(user.Email))
				return nil
			}
			tx.Audit("person.deactivated", id.String(), phrase.Verbatim(user.Email))
			err := cmp.Or(standDown(tx, user), lockOut(tx, user))
			user.DeactivatedAt = tx.Now
			return err
		})
	})
}

// standDown refuses to lose the last admin, and ends the links that the person made, by which they could come back.
func standDown(tx *storage.Tx, user *User) error {
	var others int64
	if err := tx.DB.Model(&User{}).Where("role = ? AND deactivated_at = 0 AND id <> ?", Admin, user.ID).Count(&others).Error; err != nil {
		return err
	}
	if others == 0 && user.Role == Admin {
		return errs.Conflict("", "This is the last admin. Make someone else an admin first.")
	}
	return tx.DB.Where("maker_id = ?", user.ID).Delete(&Link{}).Error
}
