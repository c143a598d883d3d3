package people

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/crypto/ssh"
	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// PhraseSecret is 128 random bits, as eight groups of six digits with spaces between. Digits are on every keyboard.
// Each group is a multiple of 11, which shows any one wrong digit, and any two that have changed places.
type PhraseSecret string

const phraseGroups, groupDigits, groupFactor = 8, 6, 11

func NewPhraseSecret() PhraseSecret {
	var groups []string
	for range phraseGroups {
		groups = append(groups, fmt.Sprintf("%06d", groupFactor*int(binary.BigEndian.Uint16(storage.RandomBytes(2)))))
	}
	return PhraseSecret(strings.Join(groups, " "))
}

// numberedGroups is a phrase that was typed with the numbers that its paper gives the groups.
var numberedGroups = regexp.MustCompile(`^1(\d{6})2(\d{6})3(\d{6})4(\d{6})5(\d{6})6(\d{6})7(\d{6})8(\d{6})$`)

// ReadPhrase takes the digits of any script, with anything but letters between them.
func ReadPhrase(typed string) (PhraseSecret, error) {
	folded := text.Fold(typed)
	digits := slices.DeleteFunc([]byte(folded), func(b byte) bool { return b < '0' || b > '9' })
	if strings.ContainsFunc(folded, unicode.IsLetter) {
		return "", errs.Invalid("phrase", "A recovery phrase has only digits, and this has a letter in it.")
	}
	if numbered := numberedGroups.FindSubmatch(digits); numbered != nil {
		digits = slices.Concat(numbered[1:]...)
	}
	if len(digits) != phraseGroups*groupDigits {
		return "", errs.InField("phrase", phrase.Say("A recovery phrase has 48 digits, and this has {}.", strconv.Itoa(len(digits))))
	}
	var groups []string
	for group := range slices.Chunk(digits, groupDigits) {
		if number, _ := strconv.Atoi(string(group)); number%groupFactor != 0 {
			return "", errs.InField("phrase", phrase.Say("There is a mistake in group {} of the 8.", strconv.Itoa(len(groups)+1)))
		}
		groups = append(groups, string(group))
	}
	return PhraseSecret(strings.Join(groups, " ")), nil
}

// PrivateKey opens the copies. With so many random bits, it needs no slow hash.
func (s PhraseSecret) PrivateKey() ed25519.PrivateKey {
	seed := sha256.Sum256([]byte("tillhook recovery phrase " + s))
	return ed25519.NewKeyFromSeed(seed[:])
}

func (s PhraseSecret) publicKey() string {
	public, _ := ssh.NewPublicKey(s.PrivateKey().Public()) // which takes any Ed25519 key
	return string(ssh.MarshalAuthorizedKey(public))
}

// RecoveryPhrase is what is stored of the shop's one phrase. It resets the admin who made it.
type RecoveryPhrase struct {
	ID        int64
	UserID    storage.UserID
	Hash      string
	PublicKey string
	CreatedAt calendar.Instant
	// UsedMark is an id that was given when it last reset them.
	UsedMark int64

	User *User `gorm:"-"`
}

// Is reports that it is the one that was typed.
func (p *RecoveryPhrase) Is(typed string) bool {
	secret, err := ReadPhrase(typed)
	return err == nil && secret.publicKey() == p.PublicKey
}

// Resets is false once its maker is no longer an active admin.
func (p *RecoveryPhrase) Resets() bool { return p.User.Role == Admin && p.User.Active() }

// RecoveryPhrase is nil until one has been made, and typed back.
func (s *Store) RecoveryPhrase(ctx context.Context) (*RecoveryPhrase, error) {
	return ReadRecoveryPhrase(s.db.Read(ctx))
}

func ReadRecoveryPhrase(db *gorm.DB) (*RecoveryPhrase, error) {
	var rows []*RecoveryPhrase
	if err := db.Find(&rows).Error; err != nil || len(rows) == 0 {
		return nil, err
	}
	rows[0].User = &User{}
	return rows[0], db.Where("id = ?", rows[0].UserID).Take(rows[0].User).Error
}

// DraftPhrase checks that an admin has typed back the phrase that they were shown, and hashes it.
func DraftPhrase(ctx context.Context, user *User, shown PhraseSecret, typed string) (*RecoveryPhrase, error) {
	secret, err := ReadPhrase(typed)
	if err != nil {
		return nil, err
	}
	if secret != shown {
		return nil, errs.Invalid("phrase", "That is not the phrase that you were shown. Look at it again.")
	}
	hash, err := hashSecret(ctx, string(secret))
	return &RecoveryPhrase{UserID: user.ID, Hash: hash, PublicKey: secret.publicKey()}, err
}

// SavePhrase puts a draft in the place of any other.
func SavePhrase(tx *storage.Tx, draft *RecoveryPhrase) error {
	draft.ID, draft.CreatedAt = tx.NextID(), tx.Now
	tx.Audit("backup.phrase_made", "")
	return cmp.Or(tx.DB.Exec("DELETE FROM recovery_phrases").Error, tx.DB.Create(draft).Error)
}

var errResetsNobody = errs.Conflict("",
	"No recovery phrase can reset anyone here: there is none, or whoever made it is no longer an admin.")

// Recovery is a phrase that has proved right, with the new password's hash.
type Recovery struct {
	phraseID     int64
	passwordHash string
	forgiven     []counter
}

// ProveRecovery does the slow part of a reset by the phrase.
func (s *Store) ProveRecovery(ctx context.Context, typed, password string) (r Recovery, err error) {
	known, err := s.RecoveryPhrase(ctx)
	if err != nil || known == nil || !known.Resets() {
		return r, cmp.Or(err, errResetsNobody)
	}
	secret, err := ReadPhrase(typed)
	if err != nil {
		return r, err
	}
	tried := guess{known.Hash, string(secret), phrase.Say("wrong recovery phrase")}
	wrong := errs.Invalid("phrase", "That is not this shop's recovery phrase. Only its newest one resets a password.")
	if err := s.trySecret(ctx, known.User, tried, s.ownCounter("phrase", known.UserID), true, wrong); err != nil {
		return r, err
	}
	r = Recovery{phraseID: known.ID, forgiven: append(s.ownCounter("password", known.UserID), s.ownCounter("code", known.UserID)...)}
	r.passwordHash, err = hashNewPassword(ctx, password)
	return r, err
}

// Reset gives the phrase's admin their new password, and turns their two-step sign-in off.
func (r Recovery) Reset(tx *storage.Tx) (user *User, err error) {
	known, err := ReadRecoveryPhrase(tx.DB)
	if err != nil || known == nil || known.ID != r.phraseID || !known.Resets() {
		return nil, cmp.Or(err, errResetsNobody)
	}
	err = changeUser(tx, known.UserID, func(tx *storage.Tx, saved *User) error {
		user = saved
		return resetPassword(tx, saved, r.passwordHash, true, phrase.Say("by the recovery phrase"), r.forgiven)
	})
	return user, cmp.Or(err, tx.DB.Model(known).Update("used_mark", tx.NextID()).Error)
}
