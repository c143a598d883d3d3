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
		Name, Code, Currency, Merchant string
		Amount                         *int64
		Intact                         bool `json:"crc_ok"`
	}
	require.NoError(t, json.Unmarshal(webtest.OthersData(t, "cases/qr.json"), &cases))
	require.NotEmpty(t, cases)
	for _, c := range cases {
		assert.Equal(t, c.Intact, emv.Intact(c.Code), c.Name)
		assert.False(t, emv.Intact("1"+c.Code[1:]), c.Name)
		code, err := emv.Parse(c.Code)
		assert.Equal(t, emv.Code{Currency: c.Currency, Amount: c.Amount, Merchant: c.Merchant}, code, c.Name)
		if !c.Intact {
			assert.ErrorContains(t, err, "checksum")
			continue
		}
		assert.ErrorContains(t, emv.Check(c.Code, "USD", 1, true), "not in USD")
		assert.Equal(t, c.Amount == nil, emv.Check(c.Code, c.Currency, 77777, true) == nil, c.Name)
		assert.Error(t, emv.Check(c.Code, c.Currency, 77777, false), c.Name)
	}
}
