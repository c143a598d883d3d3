package web_test

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/webtest"
)

// Twins are two installs with the same two branches. South trades in only one, and North's people must not be able to tell which.
func TestOneBranchCannotTellWhetherAnotherHasTraded(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		other := webtest.SQLite
		if db.URL != "" {
			other = webtest.Postgres
		}
		quiet, busy := newTwin(t, db, false), newTwin(t, other(t), true)
		require.Empty(t, webtest.Differences(busy.App))

		compareWhatIsForwarded(t, quiet, busy)
		for _, role := range limitedRoles() {
			compareWhatIsFetched(t, role, quiet, busy)
		}
		for _, path := range []string{"/", "/payments", "/bank", "/attention", "/day-close"} {
			seen := func(w *twin) string { return w.plain(w.admin.Open(path).Answer) }
			assert.NotEqual(t, seen(quiet), seen(busy), "an admin can tell them apart at %s", path)
		}
		// This comes after the comparison, since it looks over North's merchant too.
		busy.reconcile(busy.south, busy.south.merchant.ConnectionID)
		for _, role := range limitedRoles() {
			trySouthsIDs(t, role, busy)
		}
		listenWhileSouthTrades(t, busy)
	})
}

func listenWhileSouthTrades(t *testing.T, w *twin) {
	stream := w.north.people[people.Manager].Stream("/stream?topics=records+deliveries+charges")
	stream.Await("-") // the first heartbeat
	w.south.byHand.Send(webtest.Paid("raast", "South-last"))
	w.north.tokens[people.Cashier].Expect(201, "POST", "/links", webtest.JSON{"connection_id": w.shared.ConnectionID, "amount": 100})
	assert.Equal(t, "data: charges", stream.Await("s"), "the first change that North hears of is its own")
}

func compareWhatIsForwarded(t *testing.T, quiet, busy *twin) {
	sent := func(w *twin) string {
		var bodies []string
		for _, m := range w.northsShop.Messages(20) {
			bodies = append(bodies, w.plain(webtest.Answer{Body: string(m.Body)}))
		}
		slices.Sort(bodies) // several are sent at once
		return strings.Join(bodies, "\n")
	}
	assertSame(t, sent(quiet), sent(busy), "North's destination")
}

func compareWhatIsFetched(t *testing.T, role people.Role, quiet, busy *twin) {
	for _, route := range busy.Server.Routes() {
		if route.Method != "GET" {
			continue
		}
		quietPaths, busyPaths := quiet.pathsOf(route, role, busy.south.words), busy.pathsOf(route, role, busy.south.words)
		require.Len(t, busyPaths, len(quietPaths), route.Path)
		for i, path := range busyPaths {
			answer, asked := busy.ask(role, "GET", path, nil), fmt.Sprintf("GET %s as %s", path, role)
			assert.Less(t, answer.Status, 500, asked)
			if !assertSame(t, quiet.plain(quiet.ask(role, "GET", quietPaths[i], nil)), busy.plain(answer), asked) {
				break
			}
			// South's name, connections and bank account are in both twins, so comparing cannot find them.
			if !strings.Contains(path, "South") && !assert.Empty(t, mentionOfSouth.FindString(answer.Body), asked) {
				break
			}
		}
	}
}

var mentionOfSouth = regexp.MustCompile(`South.{0,80}`)

// searchable are the routes that are also asked for each of South's words.
var searchable = regexp.MustCompile(`/(search|payments|charges|links|settlements|deliveries|totals)$|^/replays/new$`)

// pathsOf has the route with North's values and what is shared, or else with filters and searches.
func (w *twin) pathsOf(route web.Route, role people.Role, words []string) []string {
	if !admits(route, role) {
		return []string{parameter.ReplaceAllString(route.Path, "none")}
	}
	var paths []string
	if parameter.MatchString(route.Path) {
		shared := map[string][]string{
			"bank": {w.shared.ConnectionID}, "sent": {w.shared.ID}, "bank-accounts": {w.sharedAccount},
			"static": {"none"}, "logo": {"none"}, "setup": {"none"}, "welcome": {"none"},
		}
		ids := slices.Concat(shared[subjectOf(route)], w.north.ids[subjectOf(route)])
		require.NotEmpty(w.t, ids, "give %s a value in newTwin", route.Path)
		for _, id := range ids {
			paths = append(paths, parameter.ReplaceAllString(route.Path, id))
		}
		return turnOf(role, route, append(paths, paths[0]+"?line=Credit")) // which searches a statement
	}
	if route.Access.Public {
		return []string{route.Path}
	}
	for _, query := range []string{
		"", "state=closed", "branch_id=" + w.south.id, "branch_id=none",
		"connection_id=" + w.shared.ConnectionID, "connection_id=" + w.south.merchant.ConnectionID,
	} {
		paths = append(paths, route.Path+"?"+query)
	}
	if searchable.MatchString(route.Path) {
		for _, word := range words[len(words)/2:] {
			paths = append(paths, route.Path+"?q="+url.QueryEscape(word))
		}
	}
	return turnOf(role, route, paths)
}

// turnOf has every role try a route's first value, and deals the rest out among them. With TILLHOOK_TEST_ALL, each tries all.
func turnOf(role people.Role, route web.Route, values []string) (dealt []string) {
	roles := slices.DeleteFunc(limitedRoles(), func(r people.Role) bool { return !admits(route, r) })
	for i, value := range values {
		if i == 0 || roles[i%len(roles)] == role || webtest.Thorough() {
			dealt = append(dealt, value)
		}
	}
	return dealt
}

func admits(route web.Route, role people.Role) bool {
	return route.Access.Public || slices.Contains(route.Access.Roles, role)
}

// subjectOf is the part of a route's path before its first parameter.
func subjectOf(route web.Route) string {
	parts := strings.Split(route.Path, "/")
	return parts[slices.IndexFunc(parts, parameter.MatchString)-1]
}

// ask is one request by North's person, or token, of the role.
func (w *twin) ask(role people.Role, method, path string, form url.Values) webtest.Answer {
	if rest, isAPI := strings.CutPrefix(path, "/api/v1"); isAPI {
		return w.north.tokens[role].Call(method, rest, nil)
	}
	return w.north.people[role].Request(method, path, nil, form)
}

// trySouthsIDs leaves out public routes, where the address is itself the key.
func trySouthsIDs(t *testing.T, role people.Role, w *twin) {
	form := url.Values{"csrf": {w.north.people[role].Open("/payments").CSRF()}, "line": w.north.ids["bank-lines"][:1]}
	for _, route := range w.Server.Routes() {
		if !slices.Contains(route.Access.Roles, role) {
			continue
		}
		parts := strings.Split(route.Path, "/")
		for i, part := range parts {
			if !parameter.MatchString(part) {
				continue
			}
			ids := w.south.ids[parts[i-1]]
			require.NotEmpty(t, ids, "give %s a value in newTwin", route.Path)
			answerTo := func(id string) string {
				answer := w.ask(role, route.Method, w.north.fill(slices.Replace(slices.Clone(parts), i, i+1, id)), form)
				answer.Body = strings.ReplaceAll(answer.Body, id, "ID")
				return w.plain(answer)
			}
			unknown := map[string]string{} // by the first letter, which tells the kind of id
			for _, id := range turnOf(role, route, ids) {
				if unknown[id[:1]] == "" {
					unknown[id[:1]] = answerTo(unknownLike(id))
				}
				if !assertSame(t, unknown[id[:1]], answerTo(id), fmt.Sprintf("%s %s with South's %s as %s", route.Method, route.Path, id, role)) {
					break
				}
			}
		}
	}
}

// fill gives the parameters that are left in a path values of the branch's own.
func (b *twinBranch) fill(parts []string) string {
	for i, part := range parts {
		if parameter.MatchString(part) {
			parts[i] = b.ids[parts[i-1]][0]
		}
	}
	return strings.Join(parts, "/")
}

func unknownLike(id string) string { return id[:len(id)-5] + "99999" }

var (
	// An id is a provider's, a number from the counter, or a random token.
	anID = regexp.MustCompile(`[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{32,}|E\w+SIM|\d{14}|[a-z2-7]{20,}|[A-Z2-7]{26,}`)
	// Each begins with plain text, which keeps the search quick. Both clocks are stepped alike, so times are compared as they are.
	noise = []*regexp.Regexp{
		regexp.MustCompile(`127\.0\.0\.1(:|%3A)\d+`),
		regexp.MustCompile(`name="csrf" value="[^"]*"`),
		regexp.MustCompile(`name="digest" value="\d*"`), // of ids
		regexp.MustCompile(`260115[A-Z]{3}-\w+`),        // a journal entry, named after its connection's id
		regexp.MustCompile(`"6\d\d"`),                   // the sandbox numbers all its merchants' payments from 600
		regexp.MustCompile(`"qr":"[^"]+"`),
		regexp.MustCompile(`class="qr".*?</svg>`),
		regexp.MustCompile(`id="pairing-code".*?</p>`),
		regexp.MustCompile(`id="totp-key".*?</`),
	}
)

// plain numbers an answer's ids in the order in which they appear, so that it still shows which are the same.
func (w *twin) plain(answer webtest.Answer) string {
	text := fmt.Sprintln(answer.Status, answer.Header.Get("Location"), answer.Header.Get("Content-Disposition"), answer.Body)
	if answer.Header.Get("Content-Type") == "image/png" { // a code, which has an id in it
		return fmt.Sprint(answer.Status)
	}
	if answer.Header.Get("Content-Type") == "application/zip" { // whose bodies and signatures are the sandbox's
		text = webtest.Unzip(w.t, answer.Body)["summary.txt"]
	}
	text = strings.ReplaceAll(text, "</span><span>", "") // a long id is drawn in two parts
	text = strings.ReplaceAll(text, "&#34;", `"`)
	for _, pattern := range noise {
		text = pattern.ReplaceAllLiteralString(text, "…")
	}
	numbers := map[string]int{}
	numbered := func(id string) string {
		numbers[id] = cmp.Or(numbers[id], len(numbers)+1)
		return fmt.Sprint("#", numbers[id])
	}
	var plain strings.Builder
	for text != "" {
		end := strings.IndexAny(text, "\"<> ,\n") + 1
		word := text[:cmp.Or(end, len(text))]
		if text = text[len(word):]; len(word) >= len("31670796616798") {
			word = anID.ReplaceAllStringFunc(word, numbered)
		}
		plain.WriteString(word)
	}
	return w.receiptNumbers.Replace(plain.String())
}

// assertSame shows only where two long texts first part.
func assertSame(t *testing.T, want, got, what string) bool {
	t.Helper()
	if want == got {
		return true
	}
	at := 0
	for at < min(len(want), len(got)) && want[at] == got[at] {
		at++
	}
	around := func(text string) string { return text[max(at-100, 0):min(at+200, len(text))] }
	t.Errorf("%s differs:\nwant …%q\ngot  …%q", what, around(want), around(got))
	return false
}
