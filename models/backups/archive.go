package backups

import (
	"archive/tar"
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"

	"filippo.io/age"
	"filippo.io/age/agessh"
	"github.com/dustin/go-humanize"

	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// An archive is the whole shop in one file: a tar of its key and then its database, gzipped, and encrypted with age.
const archiveStart = "age-encryption.org/v1\n"

func isArchive(file *bufio.Reader) bool {
	start, _ := file.Peek(len(archiveStart))
	return string(start) == archiveStart
}

// cancellable stops a long copy when a server stops.
type cancellable struct {
	io.Reader
	cause func() error
}

func (r cancellable) Read(p []byte) (int, error) {
	if err := r.cause(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

func writeArchive(ctx context.Context, w io.Writer, publicKey, key, databasePath string) error {
	database, err := os.Open(databasePath)
	if err != nil {
		return err
	}
	defer func() { _ = database.Close() }()
	info, err := database.Stat()
	recipient, keyErr := agessh.ParseRecipient(publicKey)
	if err := cmp.Or(err, keyErr); err != nil {
		return err
	}
	encrypted, err := age.Encrypt(w, recipient)
	if err != nil {
		return err
	}
	compressed, _ := gzip.NewWriterLevel(encrypted, gzip.BestSpeed) // which fails only for another level
	files := tar.NewWriter(compressed)
	err = files.WriteHeader(&tar.Header{Name: storage.KeyFile, Mode: 0o600, Size: int64(len(key))})
	_, keyErr = io.WriteString(files, key)
	if err = cmp.Or(err, keyErr, files.WriteHeader(&tar.Header{Name: storage.SQLiteFile, Mode: 0o600, Size: info.Size()})); err == nil {
		_, err = io.Copy(files, cancellable{database, ctx.Err})
	}
	if err != nil { // and it must not be given a proper end
		return err
	}
	return cmp.Or(files.Close(), compressed.Close(), encrypted.Close())
}

var (
	errNoArchive = errs.Invalid("file", "That is not a copy of a shop. Its name starts with “tillhook-” and ends in “.age”.")
	errDamaged   = errs.Invalid("file", "That copy is cut short or damaged. Fetch it again, or use an older one.")
)

// sourceFaults tells a fault in what is read from one in where it is written.
type sourceFaults struct{ io.Reader }

func (r sourceFaults) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = errDamaged
	}
	return n, err
}

// readArchive unpacks the database to a path, and returns the key. Nothing counts until the file's very end has been read.
func readArchive(file *bufio.Reader, typedPhrase, databasePath string, disk storage.Disk) (key string, err error) {
	if !isArchive(file) {
		return "", errNoArchive
	}
	unpacked, err := decrypt(file, typedPhrase)
	if err != nil {
		return "", err
	}
	const longestKey = 100
	files := tar.NewReader(unpacked)
	first, err := files.Next()
	keyBytes, keyErr := io.ReadAll(io.LimitReader(files, longestKey))
	second, secondErr := files.Next()
	if cmp.Or(err, keyErr, secondErr) != nil || first.Name != storage.KeyFile || second.Name != storage.SQLiteFile {
		return "", errDamaged
	}
	if disk.Total > 0 && second.Size > disk.Free-disk.Free/10 {
		return "", errs.InField("file", phrase.Say("That shop takes {size}, and this disk has only {free} free.",
			"size", humanize.Bytes(uint64(second.Size)), "free", humanize.Bytes(uint64(disk.Free))))
	}
	return string(keyBytes), writeFile(databasePath, func(w io.Writer) error {
		const mostPadding = 1 << 20
		_, err := io.Copy(w, sourceFaults{files})
		if rest, restErr := io.CopyN(io.Discard, unpacked, mostPadding); err == nil && (rest == mostPadding || !errors.Is(restErr, io.EOF)) {
			return errDamaged
		}
		return err
	})
}

func decrypt(file io.Reader, typedPhrase string) (io.Reader, error) {
	secret, err := people.ReadPhrase(typedPhrase)
	if err != nil {
		return nil, err
	}
	identity, err := agessh.NewEd25519Identity(secret.PrivateKey())
	if err != nil {
		return nil, err
	}
	decrypted, err := age.Decrypt(file, identity)
	if _, isAnothers := errors.AsType[*age.NoIdentityMatchError](err); isAnothers {
		return nil, errs.Invalid("phrase", "That phrase does not open this copy. A copy needs the phrase that its shop had when it was made.")
	} else if err != nil {
		return nil, errDamaged
	}
	unpacked, err := gzip.NewReader(decrypted)
	if err != nil {
		return nil, errDamaged
	}
	return unpacked, nil
}
