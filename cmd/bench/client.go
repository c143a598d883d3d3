package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
)

// client calls the JSON API.
type client struct{ url, token string }

// item has the members of any answer that the benchmark reads.
type item struct {
	ID, State string
	Done      int
	Items     []item
}

func (c client) header() http.Header { return http.Header{"Authorization": {"Bearer " + c.token}} }

func (c client) call(ctx context.Context, method, path string, body []byte) (answer item, err error) {
	request, err := http.NewRequestWithContext(ctx, method, c.url+"/api/v1"+path, bytes.NewReader(body))
	if err != nil {
		return answer, err
	}
	request.Header = c.header()
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer, err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode >= http.StatusBadRequest {
		said, _ := io.ReadAll(response.Body)
		return answer, fmt.Errorf("%s %s: %s", method, path, said)
	}
	err = json.NewDecoder(response.Body).Decode(&answer)
	return answer, err
}

// browser keeps cookies, and runs no script.
type browser struct {
	*http.Client
	url string
}

func newBrowser(url string) browser {
	jar, _ := cookiejar.New(nil) // which cannot fail
	return browser{&http.Client{Jar: jar, Transport: &http.Transport{MaxIdleConnsPerHost: 32}}, url}
}

func (b browser) page(ctx context.Context, path string, header http.Header) (string, error) {
	var page strings.Builder
	_, err := fetch(ctx, b.Client, b.url+path, header, &page)
	return page.String(), err
}

var csrfPattern = regexp.MustCompile(`name="csrf" value="(\w+)"`)

// submit fills in the form at a path, which must be accepted.
func (b browser) submit(ctx context.Context, path string, form url.Values) error {
	page, err := b.page(ctx, path, nil)
	token := csrfPattern.FindStringSubmatch(page)
	if token == nil {
		return fmt.Errorf("%s has no form: %w", path, err)
	}
	form.Set("csrf", token[1])
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, b.url+path, strings.NewReader(form.Encode()))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := (&http.Client{
		Jar:           b.Jar,
		Transport:     b.Transport,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}).Do(request)
	if err != nil {
		return err
	}
	if response.StatusCode != http.StatusSeeOther {
		err = fmt.Errorf("the form at %s was answered %s", path, response.Status)
	}
	return errors.Join(err, response.Body.Close())
}

func signedIn(ctx context.Context, server *process) (browser, error) {
	owner := newBrowser(server.url)
	return owner, owner.submit(ctx, "/sign-in", url.Values{"email": {ownerEmail}, "password": {ownerPassword}})
}
