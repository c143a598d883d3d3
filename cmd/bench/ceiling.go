package main

import (
	"context"
	"crypto/hmac"
	"io"
	"net/http"
	"os"
	"time"
)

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
	return load(ctx, b.Burst, crowd, ceiling.url+"/hooks/bench")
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
