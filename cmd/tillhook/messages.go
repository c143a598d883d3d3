package main

import (
	"strings"

	"tillhook/models/text"
)

// sentence puts an error on one line, without its full stop.
func sentence(err error) string { return strings.TrimRight(text.Line(err.Error()), ".?") }

// withoutValues is sentence for the parser's errors, which quote a stray argument that may be a key or a URL with a password.
func withoutValues(err error, args []string) string {
	const longestWord = 20
	message := sentence(err)
	for _, arg := range args {
		if !strings.HasPrefix(arg, "-") && (len(arg) > longestWord || strings.Contains(arg, "@")) {
			message = strings.ReplaceAll(message, arg, "(not shown)")
		}
	}
	return message
}
