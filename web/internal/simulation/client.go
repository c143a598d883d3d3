package simulation

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// client is how staff reach Tillhook: an admin's API token, and their browser.
type client struct {
	token   string
	cookies *cookiejar.Jar
}

const ownerEmail = "owner@example.com"

// answer has a status of zero if Tillhook stopped before it gave one.
type answer struct {
	status   int
	location string
	body     []byte
}

func (s *shop) request(method, path string, header http.Header, body []byte) answer {
	p := s.anyReplica()
	if p == nil {
		return answer{}
	}
	r := httptest.NewRequestWithContext(s.t.Context(), method, publicURL+path, nil)
	r.Header = header
	for _, cookie := range s.cookies.Cookies(r.URL) {
		r.AddCookie(cookie)
	}
	response := serve(p.server.HTTP.Handler, r, body)
	defer func() { _ = response.Body.Close() }()
	if p.dead {
		return answer{}
	}
	s.cookies.SetCookies(r.URL, response.Cookies())
	a := answer{status: response.StatusCode, location: response.Header.Get("Location")}
	if a.body, _ = io.ReadAll(response.Body); a.status >= http.StatusInternalServerError && a.status != http.StatusBadGateway {
		s.broke(0, "%s %s was answered %d", method, path, a.status)
	}
	return a
}

// call uses the API. The key and the body may be empty.
func (s *shop) call(method, path, key string, body webtest.JSON) answer {
	var encoded []byte
	if body != nil {
		encoded, _ = json.Marshal(body) // it has only strings and numbers
	}
	return s.request(method, "/api/v1"+path, http.Header{"Authorization": {"Bearer " + s.token}, "Idempotency-Key": {key}}, encoded)
}

// read decodes what a GET answers. It is not ok if Tillhook has stopped.
func read[T any](s *shop, path string) (value T, ok bool) {
	a := s.call(http.MethodGet, path, "", nil)
	if a.status != 0 && (a.status != http.StatusOK || json.Unmarshal(a.body, &value) != nil) {
		s.broke(0, "GET %s was answered %d: %s", path, a.status, a.body)
	}
	return value, a.status == http.StatusOK
}

// list reads all of one, newest first. Its path ends in a query.
func list[T any](s *shop, path string) (items []T, ok bool) {
	type page struct {
		Items  []T
		Cursor string `json:"next_cursor"`
	}
	for cursor := ""; ; {
		next, ok := read[page](s, path+"&limit=200&cursor="+cursor)
		if items, cursor = append(items, next.Items...), next.Cursor; cursor == "" {
			return items, ok
		}
	}
}

// look lists records or charges, each of which must keep the rules that always hold.
func (s *shop) look(path string) ([]books.Reported, bool) {
	items, ok := list[books.Reported](s, path)
	for _, item := range items {
		s.check(s.books.See(item))
	}
	return items, ok
}

var csrfField = regexp.MustCompile(`name="csrf" value="([^"]+)"`)

// press posts a form that is on the page, signing in first if need be.
func (s *shop) press(page, action string, form url.Values) answer {
	post := func(page answer, action string, form url.Values) answer {
		token := csrfField.FindSubmatch(page.body)
		if token == nil {
			return answer{}
		}
		form.Set("csrf", string(token[1]))
		return s.request(http.MethodPost, action, http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}, []byte(form.Encode()))
	}
	open := func(path string) answer { return s.request(http.MethodGet, path, http.Header{}, nil) }
	reported := open(page)
	if reported.status == http.StatusSeeOther {
		if post(open("/sign-in"), "/sign-in", url.Values{"email": {ownerEmail}, "password": {webtest.Password}}).status == 0 {
			return answer{} // one replica has stopped, and the other would ask for the password again
		}
		reported = open(page)
	}
	if reported.status != 0 && reported.status != http.StatusOK {
		s.broke(0, "a page was answered %d", reported.status)
	}
	return post(reported, action, form)
}

// errand is something that staff keep trying until it is done, whenever Tillhook is up. A restore makes them drop it.
func (s *shop) errand(about task, try func() (done bool)) {
	s.errands++
	restores := s.restores
	var attempt func()
	attempt = func() {
		if s.restores != restores {
			return
		}
		s.run(about, func() {
			if s.isDown() || !try() {
				s.after(2*time.Minute, attempt)
				return
			}
			s.errands--
			s.workSoon()
		})
	}
	attempt()
}
