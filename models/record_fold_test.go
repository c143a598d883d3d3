package models

import (
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/providers"
)

func TestFillGapsKnowsEveryMember(t *testing.T) {
	var full, filled providers.Details
	for _, member := range reflect.ValueOf(&full).Elem().Fields() {
		switch member.Interface().(type) {
		case string:
			member.SetString("x")
		case *int64:
			member.Set(reflect.ValueOf(new(int64(1))))
		default:
			member.Set(reflect.ValueOf(time.Unix(1, 0)))
		}
	}
	fillGaps(&filled, full)
	assert.Equal(t, full, filled)
}

func TestDayWhoseMidnightIsSkipped(t *testing.T) {
	zone, err := time.LoadLocation("America/Sao_Paulo")
	require.NoError(t, err)
	start, end, err := ParseMoment("from", "2018-11-04", zone)
	require.NoError(t, err)
	assert.Equal(t, "2018-11-04T01:00:00-02:00", start.Format(time.RFC3339))
	assert.Equal(t, 23*time.Hour, end.Sub(start))
}
