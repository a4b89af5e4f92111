package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"satfolio/internal/testkit"
)

// With --help a command parses its flags and does nothing else.
func TestEveryReleasedFlagStillExists(t *testing.T) {
	listing, err := os.ReadFile("testdata/released-flags.txt")
	testkit.Must(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(listing)), "\n")[1:] {
		command, flags, _ := strings.Cut(line, ":")
		for flag := range strings.FieldsSeq(flags) {
			args := append(strings.Fields(command)[1:], "--help", strings.Replace(flag, "=", "=0", 1))
			if code, help := executeCapturing(t, args); code != 0 || !strings.Contains(help, "Usage:\n  "+command+" ") {
				t.Errorf("%s no longer takes %s", command, flag)
			}
		}
	}
}

// executeCapturing stays in this process, as hundreds of starts would take seconds.
func executeCapturing(t *testing.T, args []string) (code int, output string) {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "stdout"))
	testkit.Must(t, err)
	defer file.Close()
	stdout := os.Stdout
	os.Stdout = file
	code = execute(args)
	os.Stdout = stdout
	text, err := os.ReadFile(file.Name())
	testkit.Must(t, err)
	return code, string(text)
}
