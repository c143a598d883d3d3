package people

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"image/jpeg"
	"image/png"
	"strconv"
	"sync"

	"github.com/disintegration/imaging"
	"golang.org/x/image/draw"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// The limits of a file that is to become the logo.
const (
	MaxLogoBytes = 2 << 20
	MaxLogoSide  = 2500
)

// logoSide is sharp on a screen and a receipt, and small enough for a slow phone.
const logoSide = 384

// Logo is the shop's. Only its pixels are those of the file that was given.
type Logo struct {
	Digest      string `gorm:"primaryKey"`
	ContentType string
	Image       []byte
}

// TableName keeps gorm from making it "logoes".
func (Logo) TableName() string { return "logos" }

// decoding lets one picture at a time take its 50 MB.
var decoding sync.Mutex

// drawLogo knows a file by its content, and reads its size before its pixels.
func drawLogo(file []byte) (*Logo, error) {
	size, format, err := image.DecodeConfig(bytes.NewReader(file))
	switch {
	case len(file) == 0:
		return nil, errs.Invalid("logo", "Choose a PNG or JPEG file.")
	case len(file) > MaxLogoBytes:
		return nil, errs.InField("logo", phrase.Say("That file is over {} MB. Save a smaller copy of it.", strconv.Itoa(MaxLogoBytes>>20)))
	case err != nil || (format != "png" && format != "jpeg") || size.Width < 1 || size.Height < 1:
		return nil, errs.Invalid("logo", "That file is not a PNG or JPEG picture that can be read. Save it as one of those.")
	case size.Width > MaxLogoSide || size.Height > MaxLogoSide:
		return nil, errs.InField("logo", phrase.Say("That picture is {width} by {height} pixels. Make it at most {limit} each way.",
			"width", strconv.Itoa(size.Width), "height", strconv.Itoa(size.Height), "limit", strconv.Itoa(MaxLogoSide)))
	}
	decoding.Lock()
	defer decoding.Unlock()
	given, err := imaging.Decode(bytes.NewReader(file), imaging.AutoOrientation(true)) // a phone's photo may lie on its side
	if err != nil {
		return nil, errs.Invalid("logo", "That picture is damaged or cut short. Save it again.")
	}
	width, height := given.Bounds().Dx(), given.Bounds().Dy()
	longest := max(width, height, logoSide)
	small := image.NewNRGBA(image.Rect(0, 0, max(width*logoSide/longest, 1), max(height*logoSide/longest, 1)))
	draw.CatmullRom.Scale(small, small.Bounds(), given, given.Bounds(), draw.Src, nil)
	var encoded bytes.Buffer
	if format == "jpeg" {
		err = jpeg.Encode(&encoded, small, &jpeg.Options{Quality: 90})
	} else {
		err = png.Encode(&encoded, small)
	}
	return &Logo{Digest: text.Digest(encoded.Bytes()), ContentType: "image/" + format, Image: encoded.Bytes()}, err
}

// SaveLogo checks a file, and puts it in place of any logo that the shop has.
func (s *Store) SaveLogo(ctx context.Context, file []byte) error {
	logo, err := drawLogo(file)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		return cmp.Or(replaceLogo(tx, logo.Digest, "settings.logo_saved"), tx.DB.Create(logo).Error)
	})
}

// RemoveLogo leaves the shop with only its name.
func (s *Store) RemoveLogo(ctx context.Context) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error { return replaceLogo(tx, "", "settings.logo_removed") })
}

func replaceLogo(tx *storage.Tx, digest, action string) error {
	tx.ChangeDirectory()
	tx.Audit(action, "")
	return cmp.Or(tx.DB.Exec("DELETE FROM logos").Error, tx.DB.Exec("UPDATE install SET logo_digest = ?", digest).Error)
}

// Logo finds it by the digest in its address.
func (s *Store) Logo(ctx context.Context, digest string) (*Logo, error) {
	return storage.Take[Logo](s.db.Read(ctx).Where("digest = ?", text.FoldID(digest)), "There is no such logo.")
}
