package main

import (
	"context"
	"time"

	"tillhook/models"
)

// storageFlags are shared by every command that opens the database.
type storageFlags struct {
	DataDir     string `default:"./data" placeholder:"DIR" help:"Where SQLite's files and the generated key are kept (default: ${default})."`
	DatabaseURL string `placeholder:"URL" help:"Use PostgreSQL in place of SQLite: postgres://user:password@host/database."`
	SecretKey   string `placeholder:"BASE64" help:"The key that encrypts stored secrets, in place of the generated one: 32 bytes in base64."`
}

func (f storageFlags) open(ctx context.Context) (*models.Store, error) {
	return models.Open(ctx, models.Options{DataDir: f.DataDir, DatabaseURL: f.DatabaseURL, SecretKey: f.SecretKey, Now: time.Now})
}
