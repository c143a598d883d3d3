package views

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/ledger"
	"tillhook/models/providers"
	"tillhook/models/state"
)

func TestEveryCodeHasItsWords(t *testing.T) {
	for _, cause := range providers.Causes {
		assert.NotEmpty(t, causeTexts[cause].advice, cause)
	}
	for _, signature := range ledger.Signatures {
		assert.Contains(t, signatureLabels, signature)
	}
	for _, outcome := range ledger.Outcomes {
		assert.Contains(t, outcomeLabels, outcome)
		assert.Equal(t, outcome == ledger.Rejected, outcomeTexts[outcome].headline == "", outcome)
	}
	for _, kind := range state.Kinds {
		assert.Contains(t, kindWords, kind)
		for _, s := range kind.States() {
			assert.Contains(t, stateLabels, s)
		}
	}
}
