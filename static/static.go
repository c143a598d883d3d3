// Package static serves the built styles, scripts, icons and fonts from inside the binary.
// Their sources are in web/assets; dist is generated, and committed so that Go alone builds Tillhook.
package static

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"net/http"
	"path"
	"regexp"
	"strings"
	"sync"
)

//go:generate npm --prefix ../web/assets ci --ignore-scripts --no-audit --no-fund
//go:generate npm --prefix ../web/assets run build

//go:embed dist
var files embed.FS

// version changes with the content, so that browsers may keep each file for good.
var version = sync.OnceValue(func() string {
	hash := sha256.New()
	_ = fs.WalkDir(files, "dist", func(name string, _ fs.DirEntry, _ error) error {
		content, _ := files.ReadFile(name) // a directory has none
		hash.Write(content)
		return nil
	})
	return hex.EncodeToString(hash.Sum(nil)[:6])
})

// URL is where a file is served.
func URL(name string) string { return "/static/" + version() + "/" + name }

// Stated here, since a machine's own table of types may be missing or wrong.
var contentTypes = map[string]string{
	".css":         "text/css; charset=utf-8",
	".js":          "text/javascript; charset=utf-8",
	".png":         "image/png",
	".webmanifest": "application/manifest+json",
	".svg":         "image/svg+xml",
	".txt":         "text/plain; charset=utf-8",
	".woff2":       "font/woff2",
}

// packed keeps each file of text as gzip, once it has been asked for. A customer's phone may be on a slow network.
var packed sync.Map

func pack(name string, content []byte) []byte {
	if kept, has := packed.Load(name); has {
		return kept.([]byte)
	}
	var small bytes.Buffer
	packer := gzip.NewWriter(&small)
	_, _ = packer.Write(content) // into memory
	_ = packer.Close()
	packed.Store(name, small.Bytes())
	return small.Bytes()
}

var takesGzip = regexp.MustCompile(`\bgzip *(,|$|; *q=(1|0\.\d*[1-9]))`)

// Handler serves the URLs that URL makes.
func Handler() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requested, name, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/static/"), "/")
		content, err := files.ReadFile("dist/" + name)
		if err != nil {
			http.NotFound(w, r)
			return
		}
		if requested == version() {
			w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
		}
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		if extension := path.Ext(name); extension == ".css" || extension == ".js" || extension == ".svg" {
			w.Header().Set("Vary", "Accept-Encoding")
			if takesGzip.MatchString(r.Header.Get("Accept-Encoding")) {
				w.Header().Set("Content-Encoding", "gzip")
				content = pack(name, content)
			}
		}
		_, _ = w.Write(content)
	})
}
