package text_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tillhook/models/text"
	"tillhook/web/webtest/seeded"
)

func TestKey(t *testing.T) {
	for _, pasted := range []string{
		"whsec_a1+/B==", ` "whsec_a1+/B=="` + "\r\n", "'whsec_a1+/B=='",
		"“whsec_a1+/B==”", "`whsec_a1+/B==`", "<whsec_a1+/B==>", `"whsec_a1+/B==",`,
		"\ufeffwhsec_\u200ba1+/B==\u00a0", `'"whsec_a1+/B=="'`, "WEBHOOK_SECRET=whsec_a1+/B==",
		`export API_KEY="whsec_a1+/B=="`, "secret_key = whsec_a1+/B==",
		`"secret": "whsec_a1+/B==",`, "Signing secret: whsec_a1+/B==", "Secret key:\twhsec_a1+/B==",
		"Chave secreta: whsec_a1+/B==", "secret = whsec_a1+/B==",
		"webhookSecret=whsec_a1+/B==", `{"secret":"whsec_a1+/B=="}`, "Bearer whsec_a1+/B==",
		"Secret (live): whsec_a1+/B==",
	} {
		key, err := text.Key(pasted)
		require.NoError(t, err, pasted)
		assert.Equal(t, "whsec_a1+/B==", key, pasted)
	}
	for _, own := range []string{
		"key_id:abc", "KEY=", "a_key==", "it's mine", "a*b", "two words", "correct horse battery 9", "x=1", "abcKEY=1",
	} {
		key, err := text.Key(own)
		require.NoError(t, err, own)
		assert.Equal(t, own, key)
	}
	for pasted, cause := range map[string]string{
		`"planted`:                         "only one end",
		"planted”":                         "only one end",
		"planted\nmore":                    "line break",
		"planted••••":                      "dots or stars",
		"sk_****planted":                   "dots or stars",
		"planted…":                         "dots",
		"whsec_...K2mN":                    "dots",
		"whsec_planted_a1b2c3 Copy":        "around the key",
		"(whsec_planted_a1b2c3)":           "around the key",
		"whsec_planted_a1b2c3,":            "around the key",
		"**whsec_planted_a1b2c3**":         "around the key",
		"&quot;whsec_planted_a1b2c3&quot;": "around the key",
	} {
		_, err := text.Key(pasted)
		require.ErrorContains(t, err, cause, pasted)
		assert.NotContains(t, err.Error(), "planted")
	}
	key, _ := text.Key(`"ends in a quote'"`)
	assert.Equal(t, "ends in a quote'", key)
}

func TestAddress(t *testing.T) {
	const url = "https://shop.example/a?b=(c)"
	for _, pasted := range []string{
		url, " <" + url + ">\r", "“" + url + "”", "[our hook](" + url + ")", "https://shop.\u200bexample/a?b=(c)",
	} {
		assert.Equal(t, url, text.Address(pasted))
	}
	assert.Equal(t, "ana@example.com", text.Address(`"Ana D'Ávila" <ana@example.com>`))
}

func TestWhateverSticksToAPasteComesOff(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		key := rapid.StringMatching(`[a-z]{0,5}_?[A-Za-z0-9+/-]{8,40}={0,2}`).Draw(t, "key")
		space := rapid.SampledFrom([]string{"", " ", "\r", "\r\n", "\t", "\u00a0", "\ufeff", "\u200e", "\u202c"})
		quotes := rapid.SampledFrom([][2]string{
			{}, {`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"`", "`"}, {"«", "»"}, {`"`, `";`},
		}).Draw(t, "quotes")
		pasted := space.Draw(t, "before") + quotes[0] + key + quotes[1] + space.Draw(t, "after")
		got, err := text.Key(pasted)
		require.NoError(t, err)
		assert.Equal(t, key, got)
		assert.Equal(t, key, text.Address(pasted))
	})
}
