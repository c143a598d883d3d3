package webtest

import (
	"archive/zip"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Unzip has each file's content, by its name.
func Unzip(t testing.TB, archive string) map[string]string {
	reader, err := zip.NewReader(strings.NewReader(archive), int64(len(archive)))
	require.NoError(t, err)
	files := map[string]string{}
	for _, file := range reader.File {
		content, err := fs.ReadFile(reader, file.Name)
		require.NoError(t, err)
		files[file.Name] = string(content)
	}
	return files
}
