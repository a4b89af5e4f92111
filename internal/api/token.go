package api

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// ReadToken returns the one word in a token file. Its errors never quote the content.
func ReadToken(path string) (string, error) {
	const longest = 4096
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("reading the token: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, longest+1))
	if err != nil {
		return "", fmt.Errorf("reading the token: %w", err)
	}
	token := strings.TrimSpace(strings.TrimPrefix(string(text), "\ufeff"))
	if token == "" || len(text) > longest || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("%s must hold a token: one word of ASCII letters, digits and signs, as `openssl rand -hex 16` prints", path)
	}
	return token, nil
}
