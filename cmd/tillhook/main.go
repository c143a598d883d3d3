// Command tillhook is the Tillhook server and its tools.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

func main() {
	go tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // so that a second signal ends it at once
		// A database that hangs must not hold it past a service manager's patience. Nothing unfinished has been answered.
		time.Sleep(shutdownGrace + time.Second)
		fmt.Fprintln(os.Stderr, "tillhook: stopped without waiting any longer for the database.")
		os.Exit(exitFailure)
	})
	os.Exit(run(ctx, os.Args[1:], console{out: os.Stdout, log: os.Stderr}))
}

// console keeps what a person or a script reads apart from the log.
type console struct{ out, log io.Writer }

// notices tells of something that is no failure, whatever the log's level.
type notices func(message string)

type commands struct {
	Demo    demoCommand    `cmd:"" help:"Try Tillhook with simulated providers and throwaway data."`
	Serve   serveCommand   `cmd:"" help:"Receive webhooks and serve the dashboard."`
	Doctor  doctorCommand  `cmd:"" help:"Check the database, the key, the public URL and each connection."`
	Backup  backupCommand  `cmd:"" help:"Save a consistent copy of a SQLite install."`
	Restore restoreCommand `cmd:"" help:"Bring a backup back."`
	Copy    copyCommand    `cmd:"" help:"Move an install from SQLite to PostgreSQL."`
	Token   struct {
		Create tokenCreateCommand `cmd:"" help:"Make an API token, and print it. It cannot be shown again."`
	} `cmd:"" help:"Manage API tokens."`
	User struct {
		Reset userResetCommand `cmd:"" help:"Print a link by which someone who is locked out sets a new password."`
	} `cmd:"" help:"Manage people."`
	Key struct {
		Rotate keyRotateCommand `cmd:"" help:"Encrypt the stored secrets with a new key. Stop the server first. It is safe to interrupt."`
		Reset  keyResetCommand  `cmd:"" help:"Open the books again when the key is lost. It clears every stored secret. Stop the server first."`
	} `cmd:"" help:"Manage the secret key."`
	Version versionCommand `cmd:"" help:"Print which build this is."`
}

const (
	exitFailure = 1
	exitUsage   = 2
)

// run returns the exit status. A failure is one sentence on the log's stream.
func run(ctx context.Context, args []string, terminal console) int {
	helped, given := false, &commands{}
	notify := notices(func(message string) { given.Serve.Log.notify(terminal.log, withoutSecrets(message)) })
	parser := kong.Must(given,
		kong.Name("tillhook"),
		kong.Description("A self-hosted merchant dashboard for Safepay Raast, Safefy and SafePays. Try \"tillhook demo\". "+
			"With no command, it serves the shop in your own folder, and opens your browser."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 110}),
		kong.DefaultEnvars("TILLHOOK"),
		kong.Writers(terminal.out, terminal.log),
		kong.Exit(func(int) { helped = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(terminal, notify),
		cleanSettings,
	)
	doubleClicked := len(args) == 0
	if doubleClicked {
		args = []string{"serve"}
	}
	command, err := parser.Parse(args)
	if helped {
		return 0
	}
	if err != nil {
		_, _ = fmt.Fprintf(terminal.log, "tillhook: %s: add --help to see the commands and flags.\n", withoutValues(err, args))
		return exitUsage
	}
	if doubleClicked {
		err = given.Serve.openOwnShop(ctx, terminal, notify)
	} else {
		err = command.Run()
	}
	if err == nil {
		return 0
	}
	_, _ = fmt.Fprintf(terminal.log, "tillhook: %v.\n", oneLine(err))
	if doubleClicked && ctx.Err() == nil {
		holdWindowOpen(terminal)
	}
	return exitFailure
}
