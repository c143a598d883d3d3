package doctor

import (
	"context"

	"github.com/dustin/go-humanize"

	"tillhook/models/storage"
)

func checkDisk(ctx context.Context, db *storage.DB) (Level, string) {
	size := func(bytes int64) string { return humanize.Bytes(uint64(bytes)) }
	if !db.IsSQLite() {
		taken, err := db.PostgresSize(ctx)
		if err != nil {
			return Warn, "the database's size cannot be read (" + err.Error() + "): watch the disk on PostgreSQL's machine."
		}
		return OK, "the database takes " + size(taken) + ". PostgreSQL does not tell how much room is left, so watch that on its machine."
	}
	disk, err := db.Disk()
	if err != nil {
		return Warn, err.Error() + ". Watch it yourself."
	}
	figures := size(disk.Free) + " of " + size(disk.Total) + " is free, and the database takes " + size(disk.Database) + "."
	if disk.IsLow() {
		return Warn, "only " + figures + " Once it is full, no payment is recorded: " + storage.DiskCure + "."
	}
	return OK, figures
}
