package people

import (
	"cmp"
	"context"
	"crypto/rand"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

const deviceCodeLasts = 10 * time.Minute

// DeviceCode enrols one device over the shop's Wi-Fi, where no admin can sign in.
type DeviceCode struct {
	TokenHash    string `gorm:"primaryKey"`
	Name, MadeBy string
	BranchID     storage.BranchID
	EndsAt       calendar.Instant
}

// SwitchWiFi opens or shuts that way in. Shutting it signs its devices out and ends its codes. The devices stay enrolled.
func (s *Store) SwitchWiFi(ctx context.Context, on bool) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		switched := tx.DB.Exec("UPDATE install SET wifi_on = ? WHERE wifi_on <> ?", on, on)
		if switched.RowsAffected == 0 {
			return switched.Error
		}
		tx.ChangeDirectory()
		tx.Changed(storage.TopicAccess)
		tx.Audit("settings.wifi", "", storage.Switched(on))
		return cmp.Or(tx.DB.Exec("DELETE FROM device_codes").Error,
			tx.DB.Exec("DELETE FROM sessions WHERE device_id IN (SELECT id FROM devices WHERE over_wifi)").Error)
	})
}

// MakeDeviceCode returns the token that goes in its address.
func (s *Store) MakeDeviceCode(ctx context.Context, typedName string, branch storage.BranchID) (token string, code *DeviceCode, err error) {
	name, err := errs.RequiredName(typedName)
	if err != nil {
		return "", nil, err
	}
	token = rand.Text()
	code = &DeviceCode{TokenHash: storage.HashToken(token), Name: name, BranchID: branch}
	return token, code, s.db.Write(ctx, func(tx *storage.Tx) error {
		if row, err := storage.ReadInstall(tx.DB); err != nil || !row.WiFiOn {
			return cmp.Or[error](err, errs.Conflict("", "Turn the Wi-Fi way in on first."))
		}
		code.MadeBy, code.EndsAt = tx.By.Name, tx.Now.Add(deviceCodeLasts)
		tx.Audit("device.code_made", "", phrase.Verbatim(name))
		return cmp.Or(tx.DB.Where("ends_at <= ?", tx.Now).Delete(&DeviceCode{}).Error, tx.DB.Create(code).Error)
	})
}

func liveDeviceCode(db *gorm.DB, token string, now calendar.Instant) (*DeviceCode, error) {
	return storage.Take[DeviceCode](db.Where("token_hash = ? AND ends_at > ?", storage.HashToken(token), now),
		"This code has been used, or is over ten minutes old. Ask an admin for another.")
}

func (s *Store) DeviceCode(ctx context.Context, token string) (*DeviceCode, error) {
	return liveDeviceCode(s.db.Read(ctx), token, calendar.At(s.db.Now()))
}

// EnrolByCode uses the code up, and is otherwise EnrolDevice.
func (s *Store) EnrolByCode(ctx context.Context, codeToken, oldToken string) (token string, err error) {
	token = rand.Text()
	return token, s.db.Write(ctx, func(tx *storage.Tx) error {
		code, err := liveDeviceCode(tx.DB, codeToken, tx.Now)
		if err != nil {
			return err
		}
		device := &Device{Name: code.Name, EnrolledBy: code.MadeBy, BranchID: code.BranchID, OverWiFi: true}
		return cmp.Or(tx.DB.Delete(code).Error, enrol(tx, device, token, oldToken))
	})
}

// ForgetWiFiDevices is for a change of the secret key, under which their cookies are encrypted.
func ForgetWiFiDevices(tx *storage.Tx) error {
	return cmp.Or(tx.DB.Exec("DELETE FROM device_codes").Error, tx.DB.Exec("DELETE FROM devices WHERE over_wifi").Error)
}
