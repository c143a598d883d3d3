package storage

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Disk is the room where SQLite's files are, in bytes. It is zero where that cannot be known, as on PostgreSQL.
type Disk struct{ Free, Total, Database int64 }

// Wanted is the room below which it is low: a gigabyte, or a fifth of a small disk. A shop that has filled more needs more.
func (d Disk) Wanted() int64 { return max(min(1e9, d.Total/5), d.Database/10) }

func (d Disk) IsLow() bool { return d.Total > 0 && d.Free < d.Wanted() }

// IsAmple asks for a quarter more than is wanted, or a disk at the limit would raise one alarm after another.
func (d Disk) IsAmple() bool { return d.Free >= d.Wanted()+d.Wanted()/4 }

// Shortage is zero unless it is low, and then grows by one each time that the room halves.
func (d Disk) Shortage() int64 {
	const worst = 8
	if !d.IsLow() {
		return 0
	}
	return min(1+int64(math.Log2(float64(d.Wanted())/float64(max(d.Free, 1)))), worst)
}

// DiskCure is for operators. SQLite's log looks like a file that could go, and holds the latest payments.
const DiskCure = "free some room on it or make it larger, but delete no file named " + SQLiteFile + "* or " + KeyFile

// Disk measures it now.
func (s *DB) Disk() (d Disk, err error) {
	if s.postgres != nil || s.surroundings != nil {
		return d, nil
	}
	return s.DiskAt(s.dataDir)
}

// DiskAt measures any directory's disk.
func (o Options) DiskAt(dir string) (d Disk, err error) {
	measure := o.DiskSpace
	if measure == nil {
		measure = diskSpace
	}
	if d.Free, d.Total, err = measure(dir); err != nil {
		return Disk{}, fmt.Errorf("cannot measure the disk of %s: %w", dir, err)
	}
	if file, err := os.Stat(filepath.Join(o.DataDir, SQLiteFile)); err == nil {
		d.Database = file.Size()
	}
	return d, nil
}

// PostgresSize is all that PostgreSQL tells of its disk.
func (s *DB) PostgresSize(ctx context.Context) (size int64, err error) {
	err = s.readerPool.QueryRowContext(ctx, "SELECT pg_database_size(current_database())").Scan(&size)
	return size, err
}

// ErrDiskFull is in the chain of any error that a full disk has caused, in opening the database or in a write.
var ErrDiskFull = errors.New("the disk is full")

// explainFull puts the cause and the cure in place of whatever else the error advised. Any other error stays as it is.
func explainFull(err error, dataDir string) error {
	const postgresDiskFull = "53100"
	if err == nil || errors.Is(err, ErrDiskFull) {
		return err
	}
	if cause, is := errors.AsType[*pgconn.PgError](err); is && cause.Code == postgresDiskFull {
		return fmt.Errorf("%w on PostgreSQL's machine (%w): free some room on it or make it larger, but delete none of PostgreSQL's own files",
			ErrDiskFull, cause)
	}
	var cause error
	if failure, is := errors.AsType[*sqlite.Error](err); is && isForWantOfRoom(failure, dataDir) {
		cause = failure
	} else if i := slices.IndexFunc(noRoomErrors, func(full error) bool { return errors.Is(err, full) }); i >= 0 {
		cause = noRoomErrors[i]
	} else {
		return err
	}
	return fmt.Errorf("%w at %s (%w): %s", ErrDiskFull, dataDir, cause, DiskCure)
}

// IfFullAt explains a failure to read the database, which needs a little room beside it too. It is nil if that disk has some.
func IfFullAt(dataDir string, cause error) error {
	if isFull(dataDir) {
		return fmt.Errorf("%w at %s (%w): %s", ErrDiskFull, dataDir, cause, DiskCure)
	}
	return nil
}

func isFull(dir string) bool {
	const nextToNothing = 1 << 20
	free, total, err := diskSpace(dir)
	return err == nil && total > 0 && free < nextToNothing
}

// isForWantOfRoom measures the disk, since SQLite calls it an I/O error when it is not the database or its log that cannot grow.
func isForWantOfRoom(failure *sqlite.Error, dataDir string) bool {
	const primaryCode = 0xff
	switch failure.Code() & primaryCode {
	case sqlite3.SQLITE_FULL:
		return true
	case sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN:
		return isFull(dataDir)
	}
	return false
}
