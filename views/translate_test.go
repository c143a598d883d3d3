package views

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEverySentenceIsTranslatedAndNoOther(t *testing.T) {
	marked := regexp.MustCompile(`(?:\btr\(ctx,\s+|\.say\(ctx,\s+|\bword\(|text\.Say\()"([^"]+)"`)
	used := map[string]bool{}
	for _, pattern := range []string{"*.go", "../models/*/*.go"} {
		files, err := filepath.Glob(pattern)
		require.NoError(t, err)
		for _, file := range files {
			source, err := os.ReadFile(file)
			require.NoError(t, err)
			for _, match := range marked.FindAllStringSubmatch(string(source), -1) {
				used[match[1]] = true
			}
		}
	}
	require.Len(t, translations(), 2)
	for language, sentences := range translations() {
		assert.ElementsMatch(t, slices.Collect(maps.Keys(used)), slices.Collect(maps.Keys(sentences)), language)
		for english, translated := range sentences {
			assert.Equal(t, strings.Count(english, "{}"), strings.Count(translated, "{}"), english)
		}
	}
}
