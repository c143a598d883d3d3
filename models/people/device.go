package people

import (
	"cmp"
	"context"
	"crypto/rand"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Device is a tablet that cashiers share. Its cookie lets them in by PIN, and gives nothing by itself.
type Device struct {
	ID                storage.DeviceID
	TokenHash         string
	Name, EnrolledBy  string
	CreatedAt, UsedAt calendar.Instant
	BranchID          storage.BranchID
	// OverWiFi says that it comes in by that way, and no other.
	OverWiFi bool `gorm:"column:over_wifi"`
}

func (d *Device) admits(u *User) bool {
	return d.BranchID == branches.None || u.Viewer().Has(d.BranchID)
}

// EnrolDevice returns the token for its cookie. A browser that had a token gives that one up.
func (s *Store) EnrolDevice(ctx context.Context, typedName string, branch storage.BranchID, oldToken string) (token string, err error) {
	name, err := errs.RequiredName(typedName)
	if err != nil {
		return "", err
	}
	token = rand.Text()
	return token, s.db.Write(ctx, func(tx *storage.Tx) error {
		return enrol(tx, &Device{Name: name, EnrolledBy: tx.By.Name, BranchID: branch}, token, oldToken)
	})
}

func enrol(tx *storage.Tx, device *Device, token, oldToken string) error {
	if err := revokeDevice(tx, "token_hash = ?", storage.HashToken(oldToken)); err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	device.ID, device.TokenHash, device.CreatedAt = storage.DeviceID(tx.NextID()), storage.HashToken(token), tx.Now
	tx.Audit("device.enrolled", device.ID.String(), phrase.Verbatim(device.Name))
	return tx.DB.Create(device).Error
}

// DeviceByToken finds the device that a cookie belongs to, if it may come in by that way now.
func (s *Store) DeviceByToken(ctx context.Context, token string, overWiFi bool) (*Device, error) {
	mayEnter := s.db.Read(ctx).Where("over_wifi = ? AND (NOT over_wifi OR (SELECT wifi_on FROM install))", overWiFi)
	return storage.Take[Device](mayEnter.Where("token_hash = ?", storage.HashToken(token)), "There is no such device.")
}

// enrolledAs is zero for a browser that was never enrolled, or has been revoked.
func enrolledAs(db *gorm.DB, token string) (id storage.DeviceID, err error) {
	err = db.Model(&Device{}).Select("id").Where("token_hash = ?", storage.HashToken(token)).Scan(&id).Error
	return id, err
}

// BindSession ties a session to the shared till whose cookie came with it, if it is not yet tied to one.
func (s *Store) BindSession(ctx context.Context, session *Session, deviceToken string) (err error) {
	if session.DeviceID != 0 || deviceToken == "" {
		return nil
	}
	if session.DeviceID, err = enrolledAs(s.db.Read(ctx), deviceToken); err != nil || session.DeviceID == 0 {
		return err
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error { return tx.DB.Model(session).Update("device_id", session.DeviceID).Error })
}

// Devices lists them, oldest first.
func (s *Store) Devices(ctx context.Context) (devices []*Device, err error) {
	err = s.db.Read(ctx).Order("id").Find(&devices).Error
	return devices, err
}

func (s *Store) Device(ctx context.Context, id storage.DeviceID) (*Device, error) {
	return storage.Take[Device](s.db.Read(ctx).Where("id = ?", id), "There is no such device.")
}

// MoveDevice puts it in another branch. named is that one's name.
func (s *Store) MoveDevice(ctx context.Context, device *Device, branch storage.BranchID, named string) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		tx.Audit("device.moved", device.ID.String(), phrase.Verbatim(device.Name), phrase.Verbatim(named))
		tx.Changed(storage.TopicAccess)
		return tx.DB.Model(device).Update("branch_id", branch).Error
	})
}

// RevokeDevice ends its cookie, and every session on it.
func (s *Store) RevokeDevice(ctx context.Context, id storage.DeviceID) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error { return revokeDevice(tx, "id = ?", id) })
}

func revokeDevice[Key storage.DeviceID | string](tx *storage.Tx, condition string, key Key) error {
	device, err := storage.Take[Device](tx.DB.Where(condition, key), "There is no such device.")
	if err != nil {
		return err
	}
	tx.Audit("device.revoked", device.ID.String(), phrase.Verbatim(device.Name))
	tx.Changed(storage.TopicAccess)
	onIt := tx.DB.Where("device_id = ? OR (device_id = 0 AND may_be_on_a_till)", device.ID)
	return cmp.Or(onIt.Delete(&Session{}).Error, tx.DB.Delete(device).Error)
}
