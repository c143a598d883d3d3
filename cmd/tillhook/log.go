package main

import (
	"fmt"
	"io"
	"log/slog"
)

type logFlags struct {
	LogLevel  slog.Level `default:"info" placeholder:"LEVEL" help:"The least to log: debug (every request), info, warn or error (default: ${default})."`
	LogFormat string     `default:"text" enum:"text,json" placeholder:"FORMAT" help:"How to write the log: text or json (default: ${default})."`
}

func (f logFlags) logger(w io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: f.LogLevel}
	if f.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}

// notify keeps to the log's format, so that a collector of JSON is not handed a bare line.
func (f logFlags) notify(w io.Writer, message string) {
	if f.LogFormat == "json" {
		logFlags{LogFormat: f.LogFormat}.logger(w).Warn(message)
	} else {
		_, _ = fmt.Fprintln(w, "Note:", message)
	}
}
