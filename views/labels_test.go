package views

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models"
	"tillhook/models/providers"
	"tillhook/models/state"
)

func TestEveryCodeHasItsWords(t *testing.T) {
	for _, cause := range providers.Causes {
		assert.NotEmpty(t, causeTexts[cause].advice, cause)
	}
	for _, signature := range models.Signatures {
		assert.Contains(t, signatureLabels, signature)
	}
	for _, outcome := range models.Outcomes {
		assert.Contains(t, outcomeLabels, outcome)
		assert.Equal(t, outcome == models.Rejected, outcomeTexts[outcome].headline == "", outcome)
	}
	for _, kind := range state.Kinds {
		assert.Contains(t, kindWords, kind)
		for _, s := range kind.States() {
			assert.Contains(t, stateLabels, s)
		}
	}
}

func TestWhichPublicURLsEarnAWarning(t *testing.T) {
	for _, url := range []string{"http://pay.example.com", "https://localhost:8443", "https://192.168.1.5", "https://[::1]", "https://till.local"} {
		assert.True(t, unreachable(url), url)
	}
	assert.False(t, unreachable("https://pay.example.com"))
}
