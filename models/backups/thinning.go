package backups

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"

	"tillhook/models/storage"
)

// File is one backup.
type File struct {
	Name   string
	MadeAt time.Time
	Size   int64
	// Occasion is empty for a daily one.
	Occasion string
}

const nameLayout = "20060102-150405"

// naming is how the backups in one place are named. Any other file there is left alone.
type naming struct{ prefix, suffix string }

func (n naming) name(at time.Time, occasion string) string {
	if occasion != "" {
		occasion = "-" + occasion
	}
	return n.prefix + at.UTC().Format(nameLayout) + occasion + n.suffix
}

// add adds a file to a list, the newest first, if it is one of the backups.
func (n naming) add(files []File, name string, size int64) []File {
	const timeAndOccasion = `(\d{8}-\d{6})(?:-(before-[a-z\d-]+))?`
	parts := regexp.MustCompile(`^` + regexp.QuoteMeta(n.prefix) + timeAndOccasion + regexp.QuoteMeta(n.suffix) + `$`).FindStringSubmatch(name)
	if parts == nil {
		return files
	}
	madeAt, err := time.Parse(nameLayout, parts[1])
	if err != nil {
		return files
	}
	files = append(files, File{name, madeAt, size, parts[2]})
	slices.SortFunc(files, func(a, b File) int { return cmp.Or(b.MadeAt.Compare(a.MadeAt), cmp.Compare(b.Name, a.Name)) })
	return files
}

// shelf is a folder or a bucket with backups in it.
type shelf interface {
	list(ctx context.Context) ([]File, error)
	remove(ctx context.Context, name string) error
}

// thinnedOut picks all but the last of each of 7 days, 4 weeks, 12 months and 5 occasions, and the first of each of those days,
// which is from before whatever mistake or restore the later ones hold.
// It counts the periods that have a backup, and no ages, so neither a long stop nor a jump of the clock deletes any.
func thinnedOut(files []File) []File {
	kept := map[string]bool{}
	keep := func(most int, isSpecial bool, periodOf func(File) string) (firsts map[string]string) {
		firsts = map[string]string{}
		for _, f := range files {
			if _, seen := firsts[periodOf(f)]; (f.Occasion != "") == isSpecial && (seen || len(firsts) < most) {
				firsts[periodOf(f)], kept[f.Name] = f.Name, kept[f.Name] || !seen
			}
		}
		return firsts
	}
	for _, first := range keep(7, false, func(f File) string { return f.MadeAt.Format(time.DateOnly) }) {
		kept[first] = true
	}
	keep(4, false, func(f File) string { return fmt.Sprint(f.MadeAt.ISOWeek()) })
	keep(12, false, func(f File) string { return f.MadeAt.Format("2006-01") })
	keep(5, true, func(f File) string {
		if f.Occasion == BeforeKeyReset { // each has the secrets of another key
			return f.Name
		}
		return f.Occasion
	})
	return slices.DeleteFunc(slices.Clone(files), func(f File) bool { return kept[f.Name] })
}

// thin spares the one that has just been made, which a clock that was put back does not make the newest.
func thin(ctx context.Context, s shelf, justMade string) error {
	files, err := s.list(ctx)
	for _, f := range thinnedOut(files) {
		if f.Name != justMade {
			err = cmp.Or(err, s.remove(ctx, f.Name))
		}
	}
	return err
}

// fits reports that a backup of that size would not leave the disk low, or is too small to matter to one that is.
func fits(disk storage.Disk, size int64) bool {
	return disk.Total == 0 || disk.Free-size >= disk.Wanted() || size <= disk.Free/10
}

// crowdedOut picks the oldest, as many as must go for one more of that size to fit, and for all to take at most half of the room.
// It never picks the newest, nor any if their going would not make room.
func crowdedOut(files []File, disk storage.Disk, size int64) (going []File, hasRoom bool) {
	taken := size
	for _, f := range files {
		taken += f.Size
	}
	for len(files) > 1 && disk.Total > 0 && (taken > disk.Free-size || !fits(disk, size)) {
		oldest := files[len(files)-1]
		files, going = files[:len(files)-1], append(going, oldest)
		taken, disk.Free = taken-oldest.Size, disk.Free+oldest.Size
	}
	if !fits(disk, size) {
		return nil, false
	}
	return going, true
}
