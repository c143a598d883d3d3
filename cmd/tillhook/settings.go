package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"

	"github.com/alecthomas/kong"

	"tillhook/models/storage"
	"tillhook/models/text"
)

// Settings come from files that Docker, systemd, a shell and Windows each read in their own way.
// So every flag, variable and argument passes through one reader. Its tag `setting` may give its kind:
const (
	kindText    = "text"   // may have a "#"
	kindSecret  = "secret" // the only kind that may look like one, since any other may be quoted in a message
	kindFile    = "file"
	kindDataDir = "data-dir"
)

var (
	ownName = regexp.MustCompile(`^(export )?TILLHOOK_\w+=`)
	// A comment follows white space, outside quotes. In a path it has a space after it too: "shop #2" is a name.
	comment      = regexp.MustCompile(`^((?:[^"']|"[^"]*"|'(?:[^'\\]|\\.)*')*?)(?:^|\s+)#.*$`)
	pathComment  = regexp.MustCompile(`^((?:[^"']|"[^"]*"|'[^']*')*?)(?:^|\s+)#(?:\s.*)?$`)
	maybeComment = regexp.MustCompile(`\s+[#;].*$`)
	unexpanded   = regexp.MustCompile(`^(\$\{?\w|%\w+%)`)
	leadingZeros = regexp.MustCompile(`^0+(\d+)$`)
	synonyms     = map[string]string{"on": "1", "off": "0", "warning": "warn"}
)

// cleanSettings puts a settingReader before each of kong's own mappers.
var cleanSettings = kong.PostBuild(func(k *kong.Kong) error {
	return kong.Visit(k.Model, func(node kong.Visitable, next kong.Next) error {
		if value, isValue := node.(*kong.Value); isValue {
			value.Mapper = settingReader{value.Mapper}
		}
		return next(nil)
	})
})

type settingReader struct{ kong.Mapper }

func (r settingReader) Decode(ctx *kong.DecodeContext, target reflect.Value) error {
	token := ctx.Scan.Peek()
	written, isText := token.Value.(string)
	if !isText || !token.IsValue() || (ctx.Value.IsBool() && token.Type != kong.FlagValueToken) {
		return r.Mapper.Decode(ctx, target)
	}
	ctx.Scan.Pop()
	value, err := readSetting(ctx.Value, written)
	if err != nil || value == "" {
		target.SetZero()
		return err
	}
	ctx.Scan.PushTyped(value, kong.FlagValueToken)
	return r.Mapper.Decode(ctx, target)
}

func readSetting(setting *kong.Value, written string) (string, error) {
	kind := setting.Tag.Get("setting")
	value := cmp.Or(clean(written, kind), setting.Default)
	switch {
	case kind == kindSecret || kind == kindText:
	case secretForm.MatchString(value) && (kind == "" || !exists(value)):
		return "", errors.New("this looks like a password or a key, which does not belong in this setting")
	case kind == kindFile || kind == kindDataDir:
		return value, checkPath(written, value, kind)
	case setting.Enum != "" || setting.Target.Kind() != reflect.String:
		value = leadingZeros.ReplaceAllString(strings.ToLower(value), "$1") // kong would read 030 as octal
		value = cmp.Or(synonyms[value], value)
	}
	return value, nil
}

// clean takes off what a settings file has left around a value.
func clean(written, kind string) string {
	value := ownName.ReplaceAllString(text.Trim(written), "")
	switch kind {
	case kindText:
		return text.Unwrap(value)
	case kindFile, kindDataDir:
		return text.FromHome(text.Unwrap(pathComment.ReplaceAllString(value, "$1")))
	}
	return text.Unwrap(comment.ReplaceAllString(value, "$1"))
}

// checkPath refuses a path that could mean two places, since the wrong one would open as an empty shop.
func checkPath(written, path, kind string) error {
	thing, isAt := "a file", exists
	if kind == kindDataDir {
		thing, isAt = "an install", holdsInstall
	}
	shorter := text.Unwrap(maybeComment.ReplaceAllString(path, ""))
	switch {
	case written != path && isAt(written):
		return fmt.Errorf("there is %s at %q, but this is read as %q, so move it and correct the setting", thing, written, path)
	case !isAt(path) && isAt(shorter):
		return fmt.Errorf(`there is %s at %q, so if what follows that is a comment, begin it with "# "`, thing, shorter)
	case strings.Contains(path, "://"):
		return errors.New("this must be a path, not a URL")
	case text.Line(path) != path: // its next line may be a secret
		return errors.New("this path has a line break")
	case text.HasStrayQuote(path):
		return fmt.Errorf("the path %q has a quote at only one end", path)
	case unexpanded.MatchString(path):
		return fmt.Errorf("the path %q starts with a variable that was not expanded, so write it out in full", path)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// holdsInstall counts a key alone, which is all that PostgreSQL leaves there.
func holdsInstall(dir string) bool {
	return dir != "" && (exists(filepath.Join(dir, storage.SQLiteFile)) || exists(filepath.Join(dir, storage.KeyFile)))
}
