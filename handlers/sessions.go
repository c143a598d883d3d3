package handlers

import (
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"time"

	"github.com/gorilla/securecookie"
	"github.com/gorilla/sessions"
	"github.com/labstack/echo/v4"

	"tillhook/models"
	"tillhook/views"
)

const (
	sessionCookie = "tillhook_session"
	tokenValue    = "token"
	csrfValue     = "csrf"
)

// Sessions keeps a browser's sign-in, CSRF token and pending message in one encrypted cookie.
// The sign-in is only a token: the database says whether it still holds.
type Sessions struct {
	store   *models.Store
	cookies *sessions.CookieStore
	drafts  *securecookie.SecureCookie
}

// NewSessions derives the cookie's keys from the install's secret key.
func NewSessions(store *models.Store, https bool) *Sessions {
	cookies := sessions.NewCookieStore(store.KeyFor("cookie signing"), store.KeyFor("cookie encryption"))
	cookies.Options = &sessions.Options{Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: https}
	cookies.MaxAge(int(models.SessionLifetime.Seconds()))
	drafts := securecookie.New(store.KeyFor("draft signing"), store.KeyFor("draft encryption")).MaxAge(3600).MaxLength(0)
	return &Sessions{store: store, cookies: cookies, drafts: drafts}
}

func (s *Sessions) of(c echo.Context) *sessions.Session {
	session, _ := s.cookies.Get(c.Request(), sessionCookie) // a cookie that does not decode gives a new session
	return session
}

func (s *Sessions) value(c echo.Context, name string) string {
	value, _ := s.of(c).Values[name].(string)
	return value
}

func (s *Sessions) save(c echo.Context) error { return s.of(c).Save(c.Request(), c.Response()) }

// User finds who is signed in.
func (s *Sessions) User(c echo.Context) (*models.User, error) {
	token := s.value(c, tokenValue)
	if token == "" {
		return nil, models.NotFound("session")
	}
	return s.store.SessionUser(c.Request().Context(), token)
}

// CheckCSRF fails unless the form carries this browser's token.
func (s *Sessions) CheckCSRF(c echo.Context) error {
	expected, sent := s.value(c, csrfValue), c.Request().PostFormValue(views.CSRFField)
	if expected == "" || subtle.ConstantTimeCompare([]byte(expected), []byte(sent)) != 1 {
		return &models.Error{
			Code:    models.CodeForbidden,
			Message: "The form was out of date, so nothing was changed. Go back, reload the page and try again. Cookies must be allowed.",
		}
	}
	return nil
}

// Start signs a person in, with new tokens.
func (s *Sessions) Start(c echo.Context, user *models.User) error {
	token, err := s.store.StartSession(c.Request().Context(), user)
	if err != nil {
		return err
	}
	session := s.of(c)
	session.Values[tokenValue], session.Values[csrfValue] = token, rand.Text()
	return s.save(c)
}

func (s *Sessions) end(c echo.Context) error {
	if err := s.store.EndSession(c.Request().Context(), s.value(c, tokenValue)); err != nil {
		return err
	}
	clear(s.of(c).Values)
	return s.save(c)
}

func (s *Sessions) flash(c echo.Context, message string) error {
	s.of(c).AddFlash(message)
	return s.save(c)
}

// lasting is a cookie as guarded as the session's, that outlives it.
func (s *Sessions) lasting(name, value, path string) *http.Cookie {
	cookie := sessions.NewCookie(name, value, s.cookies.Options)
	cookie.Path, cookie.MaxAge, cookie.Expires = path, longestCookieAge, time.Time{}
	return cookie
}

// seal lets a form carry credentials to its next step without showing them.
func (s *Sessions) seal(owner string, access models.Access) (string, error) {
	return s.drafts.Encode(owner, access)
}

func (s *Sessions) unseal(owner, sealed string) (models.Access, error) {
	access := models.Access{Credentials: map[string]string{}}
	if s.drafts.Decode(owner, sealed, &access) != nil {
		return access, models.Invalid("", "That form is over an hour old, so nothing was saved. Start again from the connection's page.")
	}
	return access, nil
}

// forPage gives the CSRF token, making one if need be, and takes the pending message.
// A fragment never writes the cookie: it could overwrite one that a form has just changed.
func (s *Sessions) forPage(c echo.Context) (csrf, message string, err error) {
	csrf = s.value(c, csrfValue)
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
