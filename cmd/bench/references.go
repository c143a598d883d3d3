package main

import (
	"bytes"
	"context"
	"crypto/hmac"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

// The hook waits for its command, so the payload is in the file before the answer.
// The shell's own printf is the quickest way to put it there.
const peerHooks = `[{"id": "bench", "execute-command": "/bin/sh", "include-command-output-in-response": true,
	"trigger-rule-mismatch-http-response-code": 401,
  "pass-arguments-to-command": [{"source": "string", "name": "-c"}, {"source": "string", "name": "printf '%%s\\n' \"$1\" >> \"$0\"%s"},
    {"source": "string", "name": %q}, {"source": "raw-request-body"}],
  "trigger-rule": {"match": {"type": "payload-hmac-sha256", "secret": %q, "parameter": {"source": "header", "name": %q}}}}]`

// burstOfPeer measures Debian's webhook package, with more for its shell to do if that is given, and makes sure that it kept every payload.
func (b *bench) burstOfPeer(ctx context.Context, then string) (burst, error) {
	hooks, kept := filepath.Join(b.dir, "hooks.json"), filepath.Join(b.dir, "peer.log")
	if err := errors.Join(os.WriteFile(hooks, fmt.Appendf(nil, peerHooks, then, kept, secret, signatureHeader), 0o600),
		os.WriteFile(kept, nil, 0o600)); err != nil {
		return burst{}, err
	}
	peer, err := start(ctx, "/", "webhook", "-ip", "127.0.0.1", "-port", "{port}", "-hooks", hooks)
	if err != nil {
		return burst{}, err
	}
	defer peer.kill()
	result, err := load(ctx, peer.url+"/hooks/bench", b.Burst)
	payloads, readErr := os.ReadFile(kept)
	if err = errors.Join(err, readErr); err == nil && bytes.Count(payloads, []byte("\n")) != result.answered {
		err = errors.New("the peer did not keep every payload")
	}
	return result, err
}

func (b *bench) burstOfCeiling(ctx context.Context) (burst, error) {
	self, err := os.Executable()
	if err != nil {
		return burst{}, err
	}
	ceiling, err := start(ctx, "/", self, "--ceiling", "127.0.0.1:{port}")
	if err != nil {
		return burst{}, err
	}
	defer ceiling.kill()
	return load(ctx, ceiling.url+"/hooks/bench", b.Burst)
}

// serveCeiling checks the signature, and stores nothing.
func serveCeiling(ctx context.Context, address string) error {
	server := &http.Server{
		Addr:        address,
		ReadTimeout: 10 * time.Second,
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if body, err := io.ReadAll(r.Body); r.Method == http.MethodPost &&
				(err != nil || !hmac.Equal(sign(body), []byte(r.Header.Get(signatureHeader)))) {
				w.WriteHeader(http.StatusUnauthorized)
			}
		}),
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	return server.ListenAndServe()
}
