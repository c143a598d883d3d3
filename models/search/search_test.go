package search_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/providers"
	"tillhook/models/search"
)

func TestAPayersKeysMatchOnlyForThoseWhoSeePayers(t *testing.T) {
	stored := search.KeysOf(providers.Details{OrderID: "#7042", PayerDocument: "123.456.789-09"}, "tx-1")
	matches := func(typed string, seesPayers bool) bool {
		return slices.ContainsFunc(search.ReadQuery(typed, seesPayers).WholeKeys(), func(key string) bool {
			return strings.Contains(stored.SearchIDs, " "+key+" ")
		})
	}
	for typed, isPayers := range map[string]bool{"7042": false, "TX1": false, "12345678909": true, "***.456.789-**": true} {
		assert.True(t, matches(typed, true), typed)
		assert.Equal(t, !isPayers, matches(typed, false), typed)
	}
	assert.False(t, matches("704", true))
}
