package webtest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/target"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
)

// Tab is a page in headless Chromium.
type Tab struct {
	t   testing.TB
	ctx context.Context //nolint:containedctx // chromedp keeps the tab in its context
	// Console has every error that the page has logged.
	Console *Output
}

// NewBrowser starts Chromium with one tab. Its tests take minutes, so they run only if TILLHOOK_TEST_CHROMIUM names it, or all must.
func NewBrowser(t testing.TB) *Tab {
	t.Helper()
	named := os.Getenv("TILLHOOK_TEST_CHROMIUM")
	path, err := exec.LookPath(cmp.Or(named, "chromium"))
	if err != nil || (named == "" && !Thorough()) {
		Skip(t, "install chromium, and name it in TILLHOOK_TEST_CHROMIUM")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WindowSize(1280, 800), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it will not start as root otherwise
	}
	allocator, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	tab := &Tab{t: t, ctx: ctx, Console: &Output{}}
	t.Cleanup(func() {
		if t.Failed() {
			text, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("location.href + '\\n' + document.body.innerText"))
			t.Logf("the page:\n%s\nits console:\n%s", text, tab.Console)
		}
		closeTab()
		closeBrowser()
	})
	require.NoError(t, chromedp.Do(ctx, chromedp.Navigate("about:blank")))
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && (message.Type == chromedp.ConsoleError || message.Type == chromedp.ConsoleException) {
				_, _ = fmt.Fprintln(tab.Console, message.Text)
			}
		}
	}()
	return tab
}

// NewWindow opens another page of the same browser, which is visible beside this one.
func (tab *Tab) NewWindow() *Tab {
	tab.t.Helper()
	made, err := chromedp.Call(tab.ctx, target.CreateTarget, target.CreateTargetParams{URL: "about:blank", NewWindow: new(true)})
	require.NoError(tab.t, err)
	ctx, closeWindow := chromedp.NewContext(tab.ctx, chromedp.WithTargetID(made.TargetID))
	tab.t.Cleanup(closeWindow)
	require.NoError(tab.t, chromedp.Do(ctx, chromedp.Navigate("about:blank")))
	return &Tab{t: tab.t, ctx: ctx, Console: &Output{}}
}

func (tab *Tab) do(steps ...chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.ctx, Patience)
	defer cancel()
	require.NoError(tab.t, chromedp.Do(ctx, steps...))
}

// Open loads a page.
func (tab *Tab) Open(address string) {
	tab.t.Helper()
	tab.do(chromedp.Navigate(address))
}

// SignIn signs in through the form.
func (tab *Tab) SignIn(base, email string) {
	tab.t.Helper()
	tab.Open(base + "/sign-in")
	tab.Type("#email", email)
	tab.Type("#password", Password)
	tab.Press("Sign in")
	tab.Await(`document.querySelector("#sidebar")`)
}

// Resize sets the size of the window's inside.
func (tab *Tab) Resize(width, height int64) { tab.do(chromedp.EmulateViewport(width, height)) }

// Prefer sets the colour scheme that the system asks for: "light" or "dark".
func (tab *Tab) Prefer(scheme string) {
	_, err := chromedp.Call(tab.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"}},
	})
	require.NoError(tab.t, err)
}

// Speak sets the languages that the browser asks for.
func (tab *Tab) Speak(languages string) {
	_, err := chromedp.Call(tab.ctx, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{
		UserAgent: Evaluate[string](tab, "navigator.userAgent"), AcceptLanguage: languages,
	})
	require.NoError(tab.t, err)
}

func axeScript(t testing.TB) string {
	t.Helper()
	module, err := exec.CommandContext(t.Context(), "go", "env", "GOMOD").Output()
	require.NoError(t, err)
	axe, err := os.ReadFile(filepath.Join(filepath.Dir(string(module)), "web/assets/node_modules/axe-core/axe.min.js"))
	if err != nil {
		Skip(t, "run `npm ci` in web/assets")
	}
	return string(axe)
}

// Inaccessible lists what axe-core finds wrong with the page.
func (tab *Tab) Inaccessible() []string {
	tab.t.Helper()
	if !Evaluate[bool](tab, `"axe" in window`) {
		Evaluate[bool](tab, axeScript(tab.t)+"; true")
	}
	return Evaluate[[]string](tab,
		`axe.run({resultTypes: ["violations"]}).then((found) => found.violations.map((v) => v.id + ": " + v.nodes[0].html))`)
}

// Evaluate runs a script in the page, and returns its value.
func Evaluate[T any](tab *Tab, script string) T {
	tab.t.Helper()
	value, err := chromedp.Run(tab.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	require.NoError(tab.t, err)
	return value
}

// Run runs statements in the page.
func (tab *Tab) Run(statements string) {
	tab.t.Helper()
	Evaluate[bool](tab, "(() => {"+statements+"; return true})()")
}

// Await waits until an expression is truthy in a loaded page, across navigations.
func (tab *Tab) Await(expression string) {
	tab.t.Helper()
	WaitFor(tab.t, expression, func() bool {
		holds, err := chromedp.Run(tab.ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+expression+`)`))
		return err == nil && holds
	})
}

// AwaitText waits until what a selector matches shows each of the words.
func (tab *Tab) AwaitText(selector string, words ...string) {
	tab.t.Helper()
	tab.Await(fmt.Sprintf(`%s.every((word) => document.querySelector(%s).innerText.includes(word))`, literal(words), literal(selector)))
}

// Text is what a selector's first match shows.
func (tab *Tab) Text(selector string) string {
	tab.t.Helper()
	tab.Await("document.querySelector(" + literal(selector) + ")")
	return strings.TrimSpace(Evaluate[string](tab, "document.querySelector("+literal(selector)+").innerText"))
}

// Click clicks with the mouse, where a selector's first match is.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	tab.clickOn("document.querySelector(" + literal(selector) + ")")
}

// Press clicks the first visible button, link or label whose first line is the given one.
func (tab *Tab) Press(label string) {
	tab.t.Helper()
	tab.clickOn(
		`[...document.querySelectorAll("button, a, label")].find((e) => e.checkVisibility() && e.innerText.trim().split("\n")[0] === ` +
			literal(label) + `)`)
}

// clickOn aims again if a live update moves the element between the aim and the click.
func (tab *Tab) clickOn(element string) {
	tab.t.Helper()
	WaitFor(tab.t, "a click to land on "+element, func() bool {
		tab.Await(element + "?.checkVisibility() && document.fonts.status === 'loaded'")
		at := Evaluate[[2]float64](tab, `((e) => {
			const centre = () => ((box) => box ? [box.x + box.width / 2, box.y + box.height / 2] : [])(e.getClientRects()[0]);
			e.scrollIntoView({block: "nearest"});
			const aim = centre();
			window.missed = false;
			addEventListener("click", (click) => {
				if (e.contains(click.target) || String(centre()) === String(aim)) return;
				window.missed = true;
				click.preventDefault();
				click.stopImmediatePropagation();
			}, {capture: true, once: true});
			return aim;
		})(`+element+`)`)
		tab.do(chromedp.MouseClickXY(at[0], at[1]))
		missed, err := chromedp.Run(tab.ctx, chromedp.Evaluate[bool]("window.missed === true"))
		return err != nil || !missed // a click that has left the page did not miss
	})
}

// Type replaces what a field holds, by the keyboard.
func (tab *Tab) Type(selector, text string) {
	tab.t.Helper()
	tab.Click(selector)
	tab.Run("document.activeElement.select()")
	tab.Keys(text)
}

// Keys types at whatever has the focus.
func (tab *Tab) Keys(text string) {
	tab.t.Helper()
	for _, character := range text {
		events := kb.Encode(character)
		// chromedp sends the character apart from its key, so it would be typed even where the page prevents that.
		if len(events) == 3 {
			events[0].Text = events[1].Text
			events = slices.Delete(events, 1, 2)
		}
		for _, event := range events {
			_, err := chromedp.Call(tab.ctx, input.DispatchKeyEvent, *event)
			require.NoError(tab.t, err)
		}
	}
}

// Choose picks an option of a select.
func (tab *Tab) Choose(selector, value string) {
	tab.t.Helper()
	tab.Await("document.querySelector(" + literal(selector) + ")")
	tab.Run(fmt.Sprintf(`const e = document.querySelector(%s); e.value = %s; e.dispatchEvent(new Event("input", {bubbles: true}))`,
		literal(selector), literal(value)))
}

func literal[T string | []string](value T) string {
	encoded, _ := json.Marshal(value) // strings always encode
	return string(encoded)
}

// SignedInTab is a new person of the role, in Chromium.
func SignedInTab(t *testing.T, app *App, role people.Role) *Tab {
	tab := NewBrowser(t)
	tab.SignIn(app.URL, app.NewUser(role))
	t.Cleanup(func() { assert.Empty(t, tab.Console.String()) })
	return tab
}

// SearchFor types into the search dialog.
func SearchFor(tab *Tab, typed string) {
	tab.Await("true")
	tab.Keys("/" + typed + "\r") // with no pause, as people type
	tab.Await(`document.querySelector("#ask") && new URLSearchParams(location.search).get("q") === "` +
		typed + `" && !document.querySelector("[aria-busy]")`)
}
