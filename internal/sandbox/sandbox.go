// Package sandbox finds what the shipped systemd units keep from this process, and
// names the line that would allow it. Outside those units it finds nothing.
//
// May import: nothing of ours.
package sandbox

import (
	"fmt"
	"os"
	"strings"
)

// Unit returns the name of the shipped unit that runs this process, if one does.
func Unit() string { return strings.TrimSuffix(os.Getenv("SATFOLIO_UNIT"), ".service") }

// Advice says how to add lines to the unit.
func Advice(lines ...string) string {
	return fmt.Sprintf("add `%s` under [Service] with `systemctl edit %s`, and restart it", strings.Join(lines, "` and `"), Unit())
}

// Hint ends an error message about a program whose last words may be about the sandbox.
func Hint(words string) string {
	switch {
	case Unit() == "":
	case strings.Contains(words, "Read-only file system"):
		return "; to let it write there, " + Advice("ReadWritePaths=FOLDER")
	case strings.Contains(words, "Operation not permitted"):
		return "; if it uses a JIT, " + Advice("MemoryDenyWriteExecute=no") + "; nice and taskset need `SystemCallFilter=@resources`"
	}
	return ""
}
