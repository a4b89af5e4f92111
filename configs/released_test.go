package configs

import (
	"os"
	"testing"

	"satfolio/internal/testkit"
)

// An unknown key is an error, so a file that loads has lost none.
func TestEveryReleasedKeyStillExists(t *testing.T) {
	released, err := os.ReadFile("testdata/released.toml")
	testkit.Must(t, err)
	_, err = loadText(t, string(released))
	testkit.Must(t, err)
}
