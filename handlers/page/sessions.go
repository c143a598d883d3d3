package page

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"time"

	"github.com/gorilla/securecookie"
	"github.com/gorilla/sessions"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/views/ui"
)

const (
	browserCookie = "tillhook_browser"
	// Browsers keep no cookie longer than this.
	longestCookieAge = 400 * 24 * 60 * 60
	TokenValue       = "token"
	csrfValue        = "csrf"
)

// Sessions keeps a browser's sign-in, CSRF token and pending message in one encrypted cookie.
// The sign-in is only a token: the database says whether it still holds.
type Sessions struct {
	db               *storage.DB
	people           *people.Store
	cookies          *sessions.CookieStore
	name             string
	drafts, browsers *securecookie.SecureCookie
	// These are set only over the shop's Wi-Fi. Browsers share cookies between ports, so the names there have a suffix.
	wifiTokens *securecookie.SecureCookie
	suffix     string
}

func newCodec(db *storage.DB, purpose string, maxAge int) *securecookie.SecureCookie {
	return securecookie.New(db.KeyFor(purpose+" signing"), db.KeyFor(purpose+" encryption")).MaxAge(maxAge).MaxLength(0)
}

// newSessions derives the cookie's keys from the install's secret key and the purpose.
func newSessions(store *models.Store, purpose, name string, https bool) *Sessions {
	cookies := sessions.NewCookieStore(store.DB.KeyFor(purpose+" signing"), store.DB.KeyFor(purpose+" encryption"))
	cookies.Options = &sessions.Options{Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: https}
	cookies.MaxAge(int(people.SessionLifetime.Seconds()))
	return &Sessions{db: store.DB, people: store.People, cookies: cookies, name: name}
}

func NewSessions(store *models.Store, https bool) *Sessions {
	s := newSessions(store, "cookie", "tillhook_session", https)
	s.drafts, s.browsers = newCodec(store.DB, "draft", 3600), newCodec(store.DB, "browser", longestCookieAge)
	if https {
		s.name = "__Host-" + s.name // which a neighbouring subdomain cannot set
	}
	return s
}

// NewWiFiSessions has keys of its own, so that neither way in can read the other's cookies. It has no passwords, and so no drafts.
func NewWiFiSessions(store *models.Store) *Sessions {
	s := newSessions(store, "wifi-cookie", "tillhook_session_wifi", false)
	s.wifiTokens, s.suffix = newCodec(store.DB, "wifi-token", 0), "_wifi"
	return s
}

func (s *Sessions) OverWiFi() bool { return s.wifiTokens != nil }

// ForDemo gives the cookie another name. Browsers share cookies between ports, so a demo would sign a real shop's owner out.
func (s *Sessions) ForDemo() { s.name += "_demo" }

func (s *Sessions) of(c echo.Context) *sessions.Session {
	session, _ := s.cookies.Get(c.Request(), s.name) // a cookie that does not decode gives a new session
	return session
}

func (s *Sessions) Value(c echo.Context, name string) string {
	value, _ := s.of(c).Values[name].(string)
	return value
}

// Keep holds a Value until the browser next signs in.
func (s *Sessions) Keep(c echo.Context, name, value string) error {
	s.of(c).Values[name] = value
	return s.save(c)
}

func (s *Sessions) save(c echo.Context) error { return s.of(c).Save(c.Request(), c.Response()) }

// Current finds the browser's session, with its person.
func (s *Sessions) Current(c echo.Context) (*people.Session, error) {
	token := s.Value(c, TokenValue)
	if token == "" {
		return nil, errs.NotFound("There is no such session.")
	}
	session, err := s.people.Session(c.Request().Context(), token)
	if err != nil {
		return nil, err
	}
	return session, s.people.BindSession(c.Request().Context(), session, s.Token(c, DeviceCookie)) // one may have outlived an upgrade
}

// CheckCSRF fails unless the form carries this browser's token.
func (s *Sessions) CheckCSRF(c echo.Context) error {
	expected, sent := s.Value(c, csrfValue), c.Request().PostFormValue(ui.CSRFField)
	if expected == "" || subtle.ConstantTimeCompare([]byte(expected), []byte(sent)) != 1 {
		return errs.New(errs.CodeForbidden, "", phrase.Say("The form was out of date, so nothing was changed. Go back, reload the page and try again. Cookies must be allowed."))
	}
	return nil
}

// KnownBrowser is the mark that a sign-in leaves, by which strangers' failures never hold this browser up.
type KnownBrowser struct {
	User storage.UserID
	ID   string
}

func (s *Sessions) Browser(c echo.Context) (known KnownBrowser) {
	if cookie, err := c.Cookie(browserCookie); err == nil {
		_ = s.browsers.Decode(browserCookie, cookie.Value, &known) // any other is a stranger's
	}
	return known
}

// Start signs a person in, with new tokens.
func (s *Sessions) Start(c echo.Context, user *people.User) error {
	request := c.Request()
	token, err := s.people.StartSession(request.Context(), user, people.Browser{
		Name: request.UserAgent(), OldToken: s.Value(c, TokenValue), DeviceToken: s.Token(c, DeviceCookie),
		Language: Storable(BrowsersLanguage(c)),
	})
	if err != nil {
		return err
	}
	mark, err := s.browsers.Encode(browserCookie, KnownBrowser{user.ID, rand.Text()})
	if err != nil {
		return err
	}
	c.SetCookie(s.Lasting(browserCookie, mark, "/sign-in"))
	return s.Begin(c, token)
}

func (s *Sessions) Begin(c echo.Context, token string) error {
	session := s.of(c)
	clear(session.Values)
	session.Values[TokenValue], session.Values[csrfValue] = token, rand.Text()
	return s.save(c)
}

func (s *Sessions) End(c echo.Context) error {
	if err := s.people.EndSessions(c.Request().Context(), app.SessionOf(c).User, app.SessionOf(c).ID); err != nil {
		return err
	}
	clear(s.of(c).Values)
	ShowIn(c, BrowsersLanguage(c)) // which the next page is in, and so any message for it
	return s.save(c)
}

// HalfSignedIn is someone who has given their password, and has yet to give a code.
type HalfSignedIn struct {
	User  storage.UserID
	Stamp string
	Until time.Time
}

const halfwayValue = "halfway"

func (s *Sessions) AwaitCode(c echo.Context, user *people.User) (err error) {
	if s.of(c).
		Values[halfwayValue], err = Seal(s, halfwayValue, HalfSignedIn{user.ID, user.Stamp(), s.db.Now().Add(5 * time.Minute)}); err != nil {
		return err
	}
	return s.save(c)
}

func (s *Sessions) AwaitingCode(c echo.Context) (HalfSignedIn, bool) {
	waiting, err := Unseal[HalfSignedIn](s, halfwayValue, s.Value(c, halfwayValue))
	return waiting, err == nil && s.db.Now().Before(waiting.Until)
}

// The drafts that a browser can keep.
const (
	PhraseDraft  = "phrase"
	TwoStepDraft = "two-step"
)

// KeepDraft keeps a secret that is yet to be confirmed, for an hour, so that a page that is loaded again shows the same one.
func (s *Sessions) KeepDraft(c echo.Context, name, secret string) (err error) {
	if delete(s.of(c).Values, name); secret != "" {
		s.of(c).Values[name], err = Seal(s, name, secret)
	}
	return cmp.Or(err, s.save(c))
}

// Draft is empty if there is none, or it has lapsed.
func (s *Sessions) Draft(c echo.Context, name string) string {
	secret, _ := Unseal[string](s, name, s.Value(c, name))
	return secret
}

func (s *Sessions) flash(c echo.Context, message string) error {
	s.of(c).AddFlash(message)
	return s.save(c)
}

// Seal lets a form carry a value to its next step, unread and unchanged.
func Seal[T any](s *Sessions, owner string, value T) (string, error) {
	return s.drafts.Encode(owner, value)
}

func Unseal[T any](s *Sessions, owner, sealed string) (value T, err error) {
	if s.drafts.Decode(owner, sealed, &value) != nil {
		return value, errs.Invalid("", "That form is over an hour old, so nothing was saved. Start again.")
	}
	return value, nil
}

// forPage gives the CSRF token, making one if need be, and takes the pending message.
// A fragment never writes the cookie: it could overwrite one that a form has just changed.
func (s *Sessions) forPage(c echo.Context) (csrf, message string, err error) {
	csrf = s.Value(c, csrfValue)
	if IsHTMX(c) {
		return csrf, "", nil
	}
	session := s.of(c)
	for _, flash := range session.Flashes() {
		message, _ = flash.(string)
	}
	if csrf != "" && message == "" {
		return csrf, "", nil
	}
	if csrf == "" {
		csrf = rand.Text()
		session.Values[csrfValue] = csrf
	}
	return csrf, message, s.save(c)
}
