package webtest

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// MakePhrase has an admin make the shop's recovery phrase, and type it back.
func MakePhrase(admin *Visitor) string {
	sheet := admin.Open("/backups/phrase")
	if sheet.Find("#recovery-phrase").Length() == 0 { // there is one already, just after set-up
		sheet = sheet.Submit("Make a phrase", Fields{"current": Password})
	}
	phrase := sheet.Words("#recovery-phrase .mono")
	done := sheet.Follow("I have it on paper").Submit("Use this phrase", Fields{"phrase": phrase})
	require.Equal(admin.t, "Backups", done.Words("h1"), done.Words("main"))
	return phrase
}

// DownloadShop saves the file that an admin downloads, and returns its path.
func DownloadShop(admin *Visitor) string {
	file := admin.Open("/backups/download").Submit("Download", Fields{"current": Password})
	require.Regexp(admin.t, `^attachment; filename=tillhook-\w{6}-\d{8}-\d{6}\.age$`, file.Header.Get("Content-Disposition"))
	path := filepath.Join(admin.t.TempDir(), "shop.age")
	require.NoError(admin.t, os.WriteFile(path, []byte(file.Body), 0o600))
	return path
}

// S3 is rclone's S3 server on loopback, with one bucket.
type S3 struct {
	// Form is what an admin types.
	Form Fields
	// Dir has the bucket's files.
	Dir  string
	Stop func()
}

func NewS3(t *testing.T) S3 {
	if _, err := exec.LookPath("rclone"); err != nil {
		Skip(t, "rclone is not installed")
	}
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, free.Close())
	root, address := t.TempDir(), free.Addr().String()
	s3 := S3{Dir: filepath.Join(root, "shop"), Form: Fields{
		"address": "http://" + address, "bucket": "shop", "key_id": "the-key-id", "secret": "planted-bucket-secret", "current": Password,
	}}
	require.NoError(t, os.Mkdir(s3.Dir, 0o700))
	ctx, cancel := context.WithCancel(t.Context())
	server := exec.CommandContext(ctx, "rclone", "serve", "s3", root, "--addr", address, "--config", "",
		"--auth-key", s3.Form["key_id"]+","+s3.Form["secret"])
	require.NoError(t, server.Start())
	s3.Stop = func() {
		cancel()
		_ = server.Wait() // it was killed
	}
	t.Cleanup(s3.Stop)
	WaitFor(t, "the S3 server", func() bool {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		return err == nil && conn.Close() == nil
	})
	return s3
}
