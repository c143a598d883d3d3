package webtest

import (
	"crypto/rand"
	"errors"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
)

// Password is that of everyone whom the tests create.
const Password = "correct horse battery"

// Visitor uses the pages as a browser without scripts would.
type Visitor struct {
	Email string
	// From, if set, is sent as X-Forwarded-For.
	From string
	// Languages, if set, is sent as Accept-Language.
	Languages string

	t    testing.TB
	base string
	jar  http.CookieJar
}

// NewVisitor is someone who is signed out.
func NewVisitor(t testing.TB, base string) *Visitor {
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	return &Visitor{t: t, base: base, jar: jar}
}

// At is the same visitor, with the same cookies, at another replica.
func (v Visitor) At(base string) *Visitor {
	v.base = base
	return &v
}

// NewUser creates a person, and the shop if need be, and returns their e-mail address.
func (app *App) NewUser(role people.Role, branchIDs ...string) string {
	ctx := app.T.Context()
	token, err := app.Store.People.SetupToken(ctx)
	require.NoError(app.T, err)
	if token != "" {
		owner := people.NewUser{Name: "Owner", Email: OwnerEmail, Password: Password}
		_, err = app.Store.People.Claim(ctx, token, people.Shop{Name: "Example Shop", TimeZone: "Asia/Karachi"}, owner)
		require.NoError(app.T, err)
	}
	link, err := app.Store.People.Invite(ctx, people.Everything, rand.Text()+"@example.com", Grant(role, branchIDs...))
	require.NoError(app.T, err)
	user, err := app.Store.People.UseLink(ctx, path.Base(link.Path), "Test "+string(role), Password, "")
	require.NoError(app.T, err)
	return user.Email
}

// SignedIn is a new person of the role, who has signed in through the form.
func (app *App) SignedIn(role people.Role, branchIDs ...string) *Visitor {
	v := NewVisitor(app.T, app.URL)
	v.Email = app.NewUser(role, branchIDs...)
	page := v.Open("/sign-in").Submit("Sign in", Fields{"email": v.Email, "password": Password})
	require.Equal(app.T, http.StatusOK, page.Status, page.Body)
	return v
}

// Request makes one request with the visitor's cookies, and follows no redirect.
func (v *Visitor) Request(method, path string, header http.Header, form url.Values) Answer {
	v.t.Helper()
	return v.request(stay, method, path, header, form)
}

func (v *Visitor) request(
	redirect func(*http.Request, []*http.Request) error, method, path string, header http.Header, form url.Values,
) Answer {
	v.t.Helper()
	all := http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
	if maps.Copy(all, header); v.From != "" {
		all.Set("X-Forwarded-For", v.From)
	}
	if v.Languages != "" {
		all.Set("Accept-Language", v.Languages)
	}
	return send(v.t, &http.Client{Transport: transport, Jar: v.jar, CheckRedirect: redirect}, method, v.base+path, all, form.Encode())
}

// Cookies are those that the visitor would send.
func (v *Visitor) Cookies() []*http.Cookie {
	address, _ := url.Parse(v.base)
	return v.jar.Cookies(address)
}

// Document is a page that has been loaded.
type Document struct {
	Answer
	*goquery.Document
	visitor *Visitor
}

// Open loads a page, following redirects.
func (v *Visitor) Open(path string) Document {
	v.t.Helper()
	return v.load(http.MethodGet, path, nil)
}

func (v *Visitor) load(method, path string, form url.Values) Document {
	v.t.Helper()
	page := v.document(v.request(nil, method, path, nil, form))
	if page.Show() && method == http.MethodGet {
		return v.document(v.request(nil, http.MethodGet, page.URL.RequestURI(), nil, nil))
	}
	return page
}

// Show does what a browser does once a page is before its reader, and reports whether there was anything.
func (d Document) Show() bool {
	form, values := d.Find("form[data-once-shown]"), url.Values{}
	for _, input := range form.Find("input").EachIter() {
		values.Set(input.AttrOr("name", ""), input.AttrOr("value", ""))
	}
	if form.Length() > 0 {
		answer := d.visitor.Request(http.MethodPost, form.AttrOr("hx-post", ""), http.Header{"Hx-Request": {"true"}}, values)
		require.Equal(d.visitor.t, http.StatusNoContent, answer.Status, answer.Body)
	}
	return form.Length() > 0
}

// Refresh is the page fetching its live part again by itself.
func (d Document) Refresh() Document {
	live := d.visitor.document(d.visitor.Request(http.MethodGet, d.URL.RequestURI(),
		http.Header{"Hx-Request": {"true"}, "Hx-Target": {"live"}}, nil))
	live.Show()
	return live
}

func (v *Visitor) document(answer Answer) Document {
	v.t.Helper()
	document, err := goquery.NewDocumentFromReader(strings.NewReader(answer.Body))
	require.NoError(v.t, err)
	return Document{answer, document, v}
}

// Words is the text of what a selector matches, with single spaces.
func (d Document) Words(selector string) string {
	texts := d.Find(selector).Map(func(_ int, s *goquery.Selection) string { return s.Text() })
	return strings.Join(strings.Fields(strings.Join(texts, " ")), " ")
}

func (d Document) labelled(selector, label string) *goquery.Selection {
	d.visitor.t.Helper()
	found := d.Find(selector).FilterFunction(func(_ int, s *goquery.Selection) bool {
		return strings.TrimSpace(s.Text()) == label || s.AttrOr("aria-label", "") == label
	})
	require.NotZero(d.visitor.t, found.Length(), "%s has no %q; it says: %s", d.URL, label, d.Words("main"))
	return found.First()
}

// Follow opens the first link with the label.
func (d Document) Follow(label string) Document {
	d.visitor.t.Helper()
	target, err := d.URL.Parse(d.labelled("a", label).AttrOr("href", ""))
	require.NoError(d.visitor.t, err)
	return d.visitor.Open(target.RequestURI())
}

// Fields are what is typed into a form.
type Fields map[string]string

// Submit presses the first button with the label, after filling in its form.
func (d Document) Submit(label string, typed Fields) Document {
	d.visitor.t.Helper()
	button := d.labelled("button", label)
	form := button.Closest("form")
	for name := range typed {
		require.NotZero(d.visitor.t, form.Find("[name="+name+"]").Length(), "the form has no field %s", name)
	}
	return d.visitor.load(http.MethodPost, form.AttrOr("action", ""), FormValues(button, typed))
}

// FormValues are what a browser sends when the button is pressed.
func FormValues(button *goquery.Selection, typed Fields) url.Values {
	form, values := button.Closest("form"), url.Values{}
	if name, named := button.Attr("name"); named {
		values.Set(name, button.AttrOr("value", ""))
	}
	form.Find("input:not([type=radio], [type=checkbox]), input[checked], textarea, select").Each(func(_ int, s *goquery.Selection) {
		value := s.AttrOr("value", s.Text())
		if s.Is("select") {
			value = s.Find("option[selected]").AttrOr("value", s.Find("option").AttrOr("value", ""))
		}
		values.Add(s.AttrOr("name", ""), value)
	})
	for name, value := range typed {
		values.Set(name, value)
	}
	return values
}

// Upload sends a file by the form that has the field.
func (d Document) Upload(field string, content []byte) Document {
	return d.visitor.Upload(d.Find("[name="+field+"]").Closest("form").AttrOr("action", ""), d.CSRF(), field, content)
}

// Upload sends a file to a path, whether or not the visitor has been shown a form for it.
func (v *Visitor) Upload(action, csrf, field string, content []byte) Document {
	var body strings.Builder
	form := multipart.NewWriter(&body)
	require.NoError(v.t, form.WriteField("csrf", csrf))
	file, err := form.CreateFormFile(field, "upload.bin")
	require.NoError(v.t, err)
	_, err = file.Write(content)
	require.NoError(v.t, errors.Join(err, form.Close()))
	header := http.Header{"Content-Type": {form.FormDataContentType()}}
	return v.document(send(v.t, &http.Client{Transport: transport, Jar: v.jar}, http.MethodPost, v.base+action, header, body.String()))
}

// CSRF is the token in the page's forms.
func (d Document) CSRF() string { return d.Find("input[name=csrf]").AttrOr("value", "") }
