package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"tillhook/models/storage"
	"tillhook/models/text"
)

// Settings come from files that Docker, systemd, a shell and Windows each read in their own way.
// So every flag, variable and argument passes through one reader. Its tag `setting` may say that it is:
const (
	// freeText may have a "#".
	freeText = "text"
	// aSecret is the only kind that may look like one, since any other may be quoted in a message.
	aSecret = "secret"
	// aFile and aDataDir are taken as written, if that is where the thing already is.
	aFile    = "file"
	aDataDir = "data-dir"
)

var (
	ownName = regexp.MustCompile(`^(export )?TILLHOOK_\w+=`)
	// A comment follows white space, outside quotes. In a path it has a space after it too: "shop #2" is a name.
	comment       = regexp.MustCompile(`^((?:[^"']|"[^"]*"|'(?:[^'\\]|\\.)*')*?)(?:^|\s+)#.*$`)
	pathComment   = regexp.MustCompile(`^((?:[^"']|"[^"]*"|'[^']*')*?)(?:^|\s+)#(?:\s.*)?$`)
	homeDirectory = regexp.MustCompile(`^(~|\$HOME|\$\{HOME\})(/|$)`)
	// What stands after a path may be a comment or part of its name.
	pathRemark   = regexp.MustCompile(`\s+[#;].*$`)
	unexpanded   = regexp.MustCompile(`^(\$\{?\w|%\w+%)`)
	leadingZeros = regexp.MustCompile(`^0+(\d+)$`)
	wholeDays    = regexp.MustCompile(`^(\d+) ?d(?:ays?)?$`)
	timeUnits    = strings.NewReplacer(" ", "", "seconds", "s", "second", "s", "secs", "s", "sec", "s",
		"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h")
	sameWords = map[string]string{"on": "true", "off": "false", "warning": "warn"}
)

// meant is what a setting's text was meant to be.
func meant(written, kind string) string {
	value := ownName.ReplaceAllString(text.Trim(written), "")
	switch kind {
	case freeText:
		return text.Unwrap(value)
	case aFile, aDataDir:
		value = text.Unwrap(pathComment.ReplaceAllString(value, "$1"))
		if home, err := os.UserHomeDir(); err == nil && homeDirectory.MatchString(value) {
			value = filepath.Join(home, homeDirectory.ReplaceAllString(value, ""))
		}
		return value
	}
	return text.Unwrap(comment.ReplaceAllString(value, "$1"))
}

// settingReader stands before kong's own mapper.
type settingReader struct {
	kong.Mapper
	// warnings are by setting, since a flag replaces its variable.
	warnings map[*kong.Value]string
}

// readTolerantly puts the reader before every setting.
func readTolerantly(warnings map[*kong.Value]string) kong.Option {
	return kong.PostBuild(func(k *kong.Kong) error {
		return kong.Visit(k.Model, func(node kong.Visitable, next kong.Next) error {
			if value, isValue := node.(*kong.Value); isValue {
				value.Mapper = settingReader{value.Mapper, warnings}
			}
			return next(nil)
		})
	})
}

func (r settingReader) Decode(ctx *kong.DecodeContext, target reflect.Value) error {
	token := ctx.Scan.Peek()
	written, isText := token.Value.(string)
	if !isText || !token.IsValue() || (ctx.Value.IsBool() && token.Type != kong.FlagValueToken) {
		return r.Mapper.Decode(ctx, target)
	}
	ctx.Scan.Pop()
	value, err := r.read(ctx.Value, written)
	if err != nil || value == "" {
		target.SetZero()
		return err
	}
	ctx.Scan.PushTyped(value, kong.FlagValueToken)
	return r.Mapper.Decode(ctx, target)
}

func (r settingReader) read(setting *kong.Value, written string) (value string, err error) {
	kind := setting.Tag.Get("setting")
	value = cmp.Or(meant(written, kind), setting.Default)
	isPath := kind == aFile || kind == aDataDir
	switch {
	case kind != aSecret && kind != freeText && looksSecret(value) && (!isPath || !exists(written) && !exists(value)):
		return "", errors.New("this looks like a password or a key, which does not belong in this setting")
	case isPath:
		value, r.warnings[setting], err = choosePath(setting.ShortSummary(), written, value, kind)
	case setting.Enum != "":
		value = strings.ToLower(value)
	case setting.Target.Type() == reflect.TypeFor[time.Duration]():
		value = duration(strings.ToLower(value))
	case strings.HasSuffix(setting.Name, "-days"):
		value = leadingZeros.ReplaceAllString(wholeDays.ReplaceAllString(strings.ToLower(value), "$1"), "$1")
	case setting.Target.Kind() != reflect.String: // kong would read 030 as octal
		value = cmp.Or(sameWords[strings.ToLower(value)], leadingZeros.ReplaceAllString(value, "$1"))
	}
	return value, err
}

// duration writes a length of time as Go reads it.
func duration(written string) string {
	if days := wholeDays.FindStringSubmatch(written); days != nil {
		if n, err := strconv.ParseUint(days[1], 10, 16); err == nil {
			return fmt.Sprint(n*24, "h")
		}
	}
	if written == "off" {
		return "0"
	}
	return timeUnits.Replace(written)
}

// choosePath keeps to the path as it was written if the thing is there, since that is where earlier versions put it.
func choosePath(name, written, meant, kind string) (path, warning string, err error) {
	thing, isAt := "a file", exists
	if kind == aDataDir {
		thing, isAt = "an install", holdsInstall
	}
	switch asWritten := written != "" && isAt(written); {
	case asWritten && written == meant:
	case asWritten && isAt(meant):
		warning = fmt.Sprintf(
			"%s is written as %q, and both that and %q have %s. Using the first: if the second is the right one, correct the setting.",
			name, written, meant, thing)
		return written, warning, nil
	case asWritten:
		return written, fmt.Sprintf("%s is written as %q, which has %s, so that is used. To be safe, move it to %q and correct the setting.",
			name, written, thing, meant), nil
	case strings.Contains(meant, "://"):
		return "", "", errors.New("this must be a path, not a URL")
	case isAt(meant):
	case isAt(text.Unwrap(pathRemark.ReplaceAllString(meant, ""))) && pathRemark.MatchString(meant):
		return text.Unwrap(pathRemark.ReplaceAllString(meant, "")), "", nil
	case text.HasStrayQuote(meant) || text.Line(meant) != meant:
		return "", "", errors.New("this path has a line break, or a quote at only one end")
	case unexpanded.MatchString(meant):
		return "", "", errors.New("this path starts with a variable that was not expanded, so write it out in full")
	}
	return meant, "", nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// holdsInstall counts a key alone, which is all that PostgreSQL leaves there.
func holdsInstall(dir string) bool {
	return exists(filepath.Join(dir, storage.SQLiteFile)) || exists(filepath.Join(dir, storage.KeyFile))
}

func settingsOf(command *kong.Node) []*kong.Value {
	settings := slices.Clone(command.Positional)
	for _, flag := range command.Flags {
		settings = append(settings, flag.Value)
	}
	return settings
}
