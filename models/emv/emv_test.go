package emv_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/emv"
	"tillhook/web/webtest"
)

func TestPublishedCodes(t *testing.T) {
	var cases []struct {
		Name, Code string
		Intact     bool `json:"crc_ok"`
	}
	require.NoError(t, json.Unmarshal(webtest.OthersData(t, "cases/qr.json"), &cases))
	require.NotEmpty(t, cases)
	for _, c := range cases {
		assert.Equal(t, c.Intact, emv.Intact(c.Code), c.Name)
		assert.False(t, emv.Intact("1"+c.Code[1:]), c.Name)
	}
}
