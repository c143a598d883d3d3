package calendar

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDaysOnWhichTheClocksChange(t *testing.T) {
	for _, c := range []struct {
		zone, day, starts string
		hours             time.Duration
	}{
		{"America/Sao_Paulo", "2018-11-04", "2018-11-04T01:00:00-02:00", 23},
		{"America/Sao_Paulo", "2018-02-17", "2018-02-17T00:00:00-02:00", 25},
		{"Asia/Amman", "2021-10-29", "2021-10-29T00:00:00+03:00", 25},
		{"Asia/Amman", "2021-10-28", "2021-10-28T00:00:00+03:00", 24},
		{"America/Havana", "2025-11-02", "2025-11-02T00:00:00-04:00", 25},
		{"Asia/Beirut", "2025-03-30", "2025-03-30T01:00:00+03:00", 23},
	} {
		zone, err := time.LoadLocation(c.zone)
		require.NoError(t, err)
		start, end, err := ParseMoment("from", c.day, zone)
		require.NoError(t, err)
		assert.Equal(t, c.starts, start.Format(time.RFC3339))
		assert.Equal(t, c.hours*time.Hour, end.Sub(start), c.starts)
	}
}

func TestEveryMomentIsInItsOwnDay(t *testing.T) {
	for _, name := range []string{
		"UTC", "Asia/Amman", "America/Havana", "America/Santiago", "Atlantic/Azores", "Australia/Lord_Howe", "Pacific/Apia",
	} {
		zone, err := time.LoadLocation(name)
		require.NoError(t, err)
		for at := time.Date(2011, 1, 1, 12, 0, 0, 0, zone); at.Year() < 2045; at = at.Add(23 * time.Hour) {
			start, date := StartOfDay(at, 0), at.Format(time.DateOnly)
			require.Equal(t, date, start.Format(time.DateOnly), name)
			require.Less(t, start.Add(-time.Second).Format(time.DateOnly), date, name)
			require.True(t, StartOfDay(at, 1).After(at), "%s %s", name, at)
		}
	}
}
