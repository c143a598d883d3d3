package main

import (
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
