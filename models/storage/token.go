package storage

import (
	"crypto/sha256"
	"encoding/hex"
)

// HashToken is how a random token is stored. It has too much entropy to need a slow hash.
func HashToken(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}
