package ledger_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/models/ledger"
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
	full.AheadAt = time.Time{} // no event has it
	ledger.FillGaps(&filled, full)
	assert.Equal(t, full, filled)
}
