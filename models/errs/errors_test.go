package errs_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/errs"
	"tillhook/models/providers"
)

func TestOnlyErrorsForPeopleHaveACode(t *testing.T) {
	assert.True(t, errs.HasCode(fmt.Errorf("reading: %w", errs.NotFound("payment")), errs.CodeNotFound))
	assert.True(t, errs.HasCode(&providers.APIError{Message: "It refused."}, errs.CodeProvider))
	assert.Nil(t, errs.AsError(fmt.Errorf("the disk is full")))
}

func TestTypedTextIsCleanedOrRefusedByField(t *testing.T) {
	line, err := errs.RequiredText("note", "a note", " ação\r\n", 4)
	assert.NoError(t, err)
	assert.Equal(t, "ação", line)
	for typed, message := range map[string]string{" ": "Enter a note.", "ações": "Enter a note of at most 4 characters; this has 5."} {
		_, err := errs.RequiredText("note", "a note", typed, 4)
		assert.Equal(t, errs.Invalid("note", message), err)
	}
}
