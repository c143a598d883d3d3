package webtest

import (
	"strings"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/require"
)

// OtherPassword is a good one that nobody has at first.
const OtherPassword = "purple monkey dishwasher"

// SignIn fills in the sign-in form.
func SignIn(v *Visitor, email, password string) Document {
	return v.Open("/sign-in").Submit("Sign in", Fields{"email": email, "password": password})
}

// IsSignedIn reports that the visitor may see a page for staff.
func IsSignedIn(v *Visitor) bool { return v.Request("GET", "/payments", nil, nil).Status == 200 }

// LinkShownOnce is the path of the link that a page has just made.
func LinkShownOnce(app *App, page Document) string {
	return strings.TrimPrefix(page.Words("#shown-once"), app.URL)
}

// CodeNow is what an authenticator app would show.
func CodeNow(app *App, key string) string {
	code, err := totp.GenerateCode(key, app.Clock.Now())
	require.NoError(app.T, err)
	return code
}

// Enrol turns two-step sign-in on.
func Enrol(app *App, form Document) (key string, recovery []string) {
	key = form.Words("#totp-key")
	done := form.Submit("Turn it on", Fields{"code": CodeNow(app, key), "current": Password})
	return key, strings.Fields(done.Words("#shown-once"))
}

// Pair has staff enter the code that a screen shows.
func Pair(staff, screen *Visitor, language string) Document {
	code := screen.Open("/pos").Words("#pairing-code")
	return staff.Open("/screens/new").Submit("Pair it", Fields{"code": code, "name": "Front", "language": language})
}
