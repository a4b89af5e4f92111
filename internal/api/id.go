package api

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"strings"
)

const (
	filePrefix   = "f-"
	keyedIDBytes = 16
)

// FileID is the id of a file in the watched folder, given its name as a result has it.
func FileID(file string) string {
	return filePrefix + base64.RawURLEncoding.EncodeToString([]byte(file))
}

// FileOf undoes FileID. The name is whatever a client has sent.
func FileOf(id string) (file string, isFile bool) {
	name, err := base64.RawURLEncoding.DecodeString(strings.TrimPrefix(id, filePrefix))
	return string(name), err == nil && FileID(string(name)) == id
}

// KeyedID is the id of the submission with that key, which a client thus knows before any reply.
func KeyedID(key string) string {
	sum := sha256.Sum256([]byte(key))
	return hex.EncodeToString(sum[:keyedIDBytes])
}

// IsSubmitted reports whether an id has the form of a submission's.
func IsSubmitted(id string) bool {
	return len(id) == 2*keyedIDBytes && strings.Trim(id, "0123456789abcdef") == ""
}
