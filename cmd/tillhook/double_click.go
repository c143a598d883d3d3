package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"
	"unicode"

	systemlocale "github.com/jeandeaual/go-locale"
	"github.com/mattn/go-isatty"
	"github.com/pkg/browser"

	"tillhook/models"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/views/locale"
)

func ownShopDir() (string, error) {
	home, err := os.UserConfigDir()
	return filepath.Join(home, "tillhook"), err
}

// openOwnShop is what a double click does: serve, with the defaults of someone who has no terminal. Its variables still hold.
func (c *serveCommand) openOwnShop(ctx context.Context, terminal console, notify notices) (err error) {
	if os.Getenv("TILLHOOK_DATA_DIR") == "" {
		if c.Storage.DataDir, err = ownShopDir(); err != nil {
			return fmt.Errorf("cannot find your own folder (%w): use `tillhook serve --data-dir`", err)
		}
	}
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGHUP) // which is what closing the window sends
	defer stop()
	if os.Getenv("TILLHOOK_LOG_LEVEL") == "" {
		c.Log.LogLevel = slog.LevelWarn
	}
	c.Storage.expectsNew = true
	if err := os.MkdirAll(c.Storage.DataDir, 0o700); err != nil {
		return err
	}
	c.choosesItsAddress = c.Address.Listen == "" && c.Address.PublicURL == "" && c.TLS.Domain == ""
	release, err := storage.LockDataDir(ctx, c.Storage.DataDir)
	if errors.Is(err, storage.ErrServerRunning) {
		return c.showRunningShop(ctx, terminal, notify)
	} else if err != nil {
		return err
	}
	if c.Storage.DatabaseURL != "" { // whose server does not take this lock
		defer func() { err = errors.Join(err, release()) }()
	} else if err := release(); err != nil {
		return err
	}
	if c.Address.Listen == "" && c.TLS.Domain == "" {
		if c.Address.Listen, err = freePort(ctx, c.Storage.DataDir); err != nil {
			return err
		}
		c.useKeptAddress()
	}
	var first sync.Once // the server starts again after a restore
	c.announce = func(publicURL, setupToken string) {
		first.Do(func() {
			folder, _ := filepath.Abs(c.Storage.DataDir) // it has just been opened
			link := wayIn(cmp.Or(c.localURL(), publicURL), setupToken)
			tell(terminal, phrase.Say("Tillhook is running. If your browser does not open, go to {}", link),
				phrase.Say("Your shop's data is in {}", folder),
				phrase.Say("Keep this window open while you sell. To stop Tillhook, close it, or press Ctrl+C."))
			go openBrowser(link) // which may not return until the browser is closed
		})
	}
	return c.Run(ctx, terminal, notify)
}

// showRunningShop only looks: a newer build must not upgrade the database under the one that is running.
func (c *serveCommand) showRunningShop(ctx context.Context, terminal console, notify notices) error {
	var link string
	err := c.Storage.withExisting(ctx, storage.Inspecting, notify, func(ctx context.Context, store *models.Store) error {
		publicURL, err := store.DB.LastPublicURL(ctx)
		setupToken, tokenErr := store.People.SetupToken(ctx)
		link = wayIn(cmp.Or(c.localURL(), publicURL), setupToken)
		return errors.Join(err, tokenErr)
	})
	if errors.Is(err, storage.ErrOlderSchema) {
		return errors.New("an older Tillhook is still running: close its window, and start this one again")
	} else if err == nil {
		tell(terminal, phrase.Say("Tillhook is running. If your browser does not open, go to {}", link))
		openBrowser(link)
	}
	return err
}

func wayIn(publicURL, setupToken string) string {
	if setupToken == "" {
		return publicURL
	}
	return publicURL + "/setup/" + setupToken
}

func openBrowser(link string) {
	browser.Stdout, browser.Stderr = nil, nil
	_ = browser.OpenURL(link) // the link has been printed
}

// tell prints in the computer's language.
func tell(terminal console, lines ...phrase.Phrase) {
	code, _ := systemlocale.GetLanguage() // English will do
	language := people.Language(code)
	if !slices.Contains(people.Languages, language) {
		language = people.English
	}
	for _, line := range lines {
		// Marks of direction would be copied along with a link.
		said := locale.Of(language).Say(line, time.Local)
		parts := strings.FieldsFunc(said, func(r rune) bool { return unicode.Is(unicode.Bidi_Control, r) })
		_, _ = fmt.Fprintf(terminal.out, "\n%s\n", strings.Join(parts, ""))
	}
}

// holdWindowOpen lets a failure be read, in a window that would close with the program.
func holdWindowOpen(terminal console) {
	if isatty.IsTerminal(os.Stdin.Fd()) {
		tell(terminal, phrase.Say("Tillhook could not start. Press Enter to close this window."))
		_, _ = bufio.NewReader(os.Stdin).ReadString('\n')
	}
}
