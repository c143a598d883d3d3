package people

import (
	"cmp"
	"context"
	"crypto/rand"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// A session ends when it has been idle for SessionIdle, and SessionLifetime after the sign-in whatever happens.
const (
	SessionIdle     = 12 * time.Hour
	SessionLifetime = 14 * 24 * time.Hour
)

// Session is one browser's sign-in.
type Session struct {
	ID        int64
	TokenHash string
	UserID    storage.UserID
	// DeviceID is the shared till that it is on, if any. ByPIN says that no password began it.
	DeviceID          storage.DeviceID
	ByPIN             bool `gorm:"column:by_pin"`
	Address, Browser  string
	CreatedAt, SeenAt calendar.Instant

	User *User `gorm:"-"`
	// TillsBranch is that of its shared till, or None.
	TillsBranch storage.BranchID `gorm:"-"`
	// DirectoryVersion was read with it, which saves each page a round trip.
	DirectoryVersion int64 `gorm:"-"`
}

const sessionHolds = "(created_at > ? AND seen_at > ?)"

func liveSessions(db *gorm.DB, now calendar.Instant) *gorm.DB {
	return db.Where(sessionHolds, now.Add(-SessionLifetime), now.Add(-SessionIdle))
}

// Browser is where someone is signing in. Its tokens are those of the session and the shared till that it has, if any.
type Browser struct {
	Name, OldToken, DeviceToken string
	Language                    Language
}

// StartSession signs a person in, in place of any session that the browser had, and returns the token for their cookie.
// The browser's language, if one is given, becomes that of their mail unless they have chosen one.
func (s *Store) StartSession(ctx context.Context, user *User, browser Browser) (string, error) {
	token := rand.Text()
	return token, s.db.Write(ctx, func(tx *storage.Tx) error {
		// They may have been deactivated, or given a new password, since this one was checked.
		unchanged := tx.DB.Where("id = ? AND password_hash = ? AND deactivated_at = 0", user.ID, user.PasswordHash)
		saved, err := storage.Take[User](unchanged, "There is no such person.")
		if err != nil {
			return errSignInOver
		}
		if language := browser.Language; language != "" && language != saved.Language && !saved.LanguageChosen {
			if err := tx.DB.Model(saved).Update("language", language).Error; err != nil {
				return err
			}
		}
		session := &Session{TokenHash: storage.HashToken(token), Browser: browser.Name}
		if session.DeviceID, err = enrolledAs(tx.DB, browser.DeviceToken); err != nil {
			return err
		}
		return startSession(tx, user, session, browser.OldToken, phrase.Phrase{})
	})
}

func startSession(tx *storage.Tx, user *User, session *Session, oldToken string, how phrase.Phrase) error {
	tx.By.Owner = user.owner()
	tx.Audit("sign_in.succeeded", user.ID.String(), phrase.Verbatim(user.Email), how)
	over := tx.DB.Where("token_hash = ? OR NOT "+sessionHolds,
		storage.HashToken(oldToken), tx.Now.Add(-SessionLifetime), tx.Now.Add(-SessionIdle))
	session.ID, session.UserID, session.Address, session.Browser = tx.NextID(), user.ID, tx.By.Address, text.Mend(session.Browser)
	session.CreatedAt, session.SeenAt = tx.Now, tx.Now
	return cmp.Or(over.Delete(&Session{}).Error, tx.DB.Create(session).Error)
}

// Session finds the session of a cookie's token, with its person. One who came in by PIN has only the cashier's role, and their
// till's branch.
func (s *Store) Session(ctx context.Context, token string) (*Session, error) {
	db, hash := s.db.Read(ctx), storage.HashToken(token)
	ofToken := func() *gorm.DB { return db.Model(&Session{}).Where("token_hash = ?", hash) }
	const mayEnter = "(id IN (?) OR id IN (?))"
	byPassword, byPIN := ofToken().Select("user_id").Where("NOT by_pin"), withPIN(db.Model(&User{})).Select("id")
	var sessions []*Session
	var users []*User
	var version int64
	var tillsBranch []int64
	err := s.db.ReadTogether(ctx,
		storage.Into(&sessions, liveSessions(ofToken(), calendar.At(s.db.Now()))),
		storage.Into(&users, db.Where("id IN (?) AND deactivated_at = 0 AND "+mayEnter, ofToken().Select("user_id"), byPassword, byPIN)),
		storage.Into(&tillsBranch, db.Model(&Device{}).Select("branch_id").Where("id IN (?)", ofToken().Select("device_id"))),
		s.db.DirectoryVersionInto(ctx, &version))
	if err != nil || len(sessions) == 0 || len(users) == 0 {
		return nil, cmp.Or[error](err, errs.NotFound("There is no such session."))
	}
	session := sessions[0]
	session.User, session.DirectoryVersion, session.TillsBranch = users[0], version, storage.BranchID(cmp.Or(tillsBranch...))
	if session.ByPIN {
		session.User.Role, session.User.Branches = Cashier, session.User.Viewer().Set
	}
	if session.ByPIN && session.TillsBranch != branches.None {
		session.User.Branches = session.User.Branches.Narrowed(session.TillsBranch)
	}
	return session, nil
}

// noteUseEvery keeps most requests from writing.
const noteUseEvery = time.Minute

// KeepSession notes that the person has done something, which a page that only refreshes itself has not.
func (s *Store) KeepSession(ctx context.Context, session *Session, address string) {
	if now := calendar.At(s.db.Now()); now >= session.SeenAt.Add(noteUseEvery) {
		// Pages can still be read while nothing can be written.
		_ = s.db.Write(ctx, func(tx *storage.Tx) error {
			return tx.DB.Model(session).Updates(Session{SeenAt: now, Address: address}).Error
		})
	}
}

// Sessions lists a person's, the newest first.
func (s *Store) Sessions(ctx context.Context, user storage.UserID) (sessions []*Session, err error) {
	err = liveSessions(s.db.Read(ctx), calendar.At(s.db.Now())).Where("user_id = ?", user).Order("id DESC").Find(&sessions).Error
	return sessions, err
}

// EndSessions ends those of the person's sessions that have the ids.
func (s *Store) EndSessions(ctx context.Context, user *User, ids ...int64) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		ended := tx.DB.Where("user_id = ? AND id IN ?", user.ID, ids).Delete(&Session{})
		if ended.RowsAffected > 0 {
			count := phrase.Say("sessions: {}").Of(phrase.Number(ended.RowsAffected))
			tx.Audit("sign_in.ended", user.ID.String(), phrase.Verbatim(user.Email), count)
			tx.Changed(storage.TopicAccess)
		}
		return ended.Error
	})
}
