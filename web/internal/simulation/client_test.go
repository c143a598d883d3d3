package simulation

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// client is how staff reach Tillhook: an admin's API token, one for each branch, and two admins' browsers.
type client struct {
	token        string
	branchTokens map[*books.Branch]string
	staff        []*person
}

// answer has a status of zero if Tillhook stopped before it gave one.
type answer struct {
	status   int
	location string
	cookies  []*http.Cookie
	body     []byte
}

func (s *shop) request(method, path string, header http.Header, body []byte) answer {
	p := s.anyReplica()
	if p == nil {
		return answer{}
	}
	r := httptest.NewRequestWithContext(s.t.Context(), method, publicURL+path, nil)
	r.Header = header
	response := serve(p.server.HTTP.Handler, r, body)
	defer func() { _ = response.Body.Close() }()
	if p.dead {
		if s.doing.sale != nil {
			s.doing.sale.MayBeUnanswered = true
		}
		return answer{}
	}
	a := answer{status: response.StatusCode, location: response.Header.Get("Location"), cookies: response.Cookies()}
	if a.body, _ = io.ReadAll(response.Body); a.status >= http.StatusInternalServerError && a.status != http.StatusBadGateway {
		s.broke(0, "%s %s was answered %d", method, path, a.status)
	}
	return a
}

// call uses the API. The key and the body may be empty.
func (s *shop) call(method, path, key string, body webtest.JSON) answer {
	var encoded []byte
	if body != nil {
		encoded, _ = json.Marshal(body) // it has only strings, numbers and lists of them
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

// find looks a record up by the provider's id, as a search would. It has no id if Tillhook does not list it.
func (s *shop) find(r *books.Record) (listed books.Reported, ok bool) {
	found, ok := s.look("/" + r.Kind + "s?provider_ref=" + r.Ref)
	if len(found) > 1 {
		s.broke(3, "%s is listed %d times", r.Name, len(found))
	}
	if len(found) > 0 {
		listed = found[0]
	}
	return listed, ok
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

// unlessRestored is for later work that a restore would make staff drop.
func (s *shop) unlessRestored(do func()) func() {
	restores := s.restores
	return func() {
		if s.restores == restores {
			do()
		}
	}
}
