package models

import (
	"crypto/sha256"
	"encoding/hex"
)

// hashToken is how a random token is stored. It has too much entropy to need a slow hash.
func hashToken(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}
