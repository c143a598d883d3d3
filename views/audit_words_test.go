package views

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
)

func TestEveryAuditedActionHasWords(t *testing.T) {
	for _, area := range storage.ActAreas {
		assert.Contains(t, actAreaNames, area)
	}
	audited, found := regexp.MustCompile(`\.Audit\w*\([^"\n]*"([a-z_]+\.[a-z_]+)"`), 0
	for _, tree := range []fs.FS{os.DirFS("../models"), os.DirFS("../handlers")} {
		require.NoError(t, fs.WalkDir(tree, ".", func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			source, err := fs.ReadFile(tree, path)
			for _, call := range audited.FindAllStringSubmatch(string(source), -1) {
				found++
				assert.NotEmpty(t, actNames[call[1]], "%s in %s", call[1], path)
			}
			return err
		}))
	}
	assert.Greater(t, found, 50)
}
