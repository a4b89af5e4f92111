package sandbox

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Use is what a path is needed for.
type Use int

const (
	// Mentioned paths are a program's arguments, which may be its scratch files.
	Mentioned Use = iota
	// Read paths must be the same as outside the sandbox.
	Read
	// Written paths are folders that must also be writable.
	Written
)

// CheckPath returns an error if the unit keeps a path from being used.
func CheckPath(path string, use Use) error {
	if Unit() == "" {
		return nil
	}
	table, _ := os.ReadFile("/proc/self/mountinfo")
	return checkAgainst(string(table), resolved(path), use)
}

func checkAgainst(table, path string, use Use) error {
	m := mountOf(table, path)
	var lines []string
	var why string
	if use == Written && m.readOnly {
		lines, why = []string{"ReadWritePaths=" + quoted(path)}, "the unit makes "+path+" read-only"
	}
	switch {
	case strings.HasSuffix(m.source, "/systemd/inaccessible/dir") && slices.Contains([]string{"/home", "/root", "/run/user"}, m.point):
		lines, why = slices.Insert(lines, 0, "ProtectHome=read-only"), "the unit hides "+m.point
	case strings.Contains(m.source, "/systemd-private-") && use != Mentioned:
		lines, why = []string{"BindPaths=" + quoted(path)}, "the unit has a "+m.point+" of its own"
	case lines == nil:
		return nil
	}
	if use == Written {
		return fmt.Errorf("%s; see that the folder exists and that the user satfolio may write to it, %s", why, Advice(lines...))
	}
	return fmt.Errorf("%s; %s", why, Advice(lines...))
}

// resolved follows symbolic links as far as the path can be seen.
func resolved(path string) string {
	path, _ = filepath.Abs(path)
	const mostLinks = 40
	for range mostLinks {
		above, below := path, ""
		for _, err := os.Lstat(above); err != nil && above != "/"; _, err = os.Lstat(above) {
			above, below = filepath.Dir(above), filepath.Join(filepath.Base(above), below)
		}
		parent, _ := filepath.EvalSymlinks(filepath.Dir(above))
		target, err := os.Readlink(above)
		if err != nil {
			return filepath.Join(parent, filepath.Base(above), below)
		}
		if filepath.IsAbs(target) {
			parent = ""
		}
		path = filepath.Join(parent, target, below)
	}
	return path
}

// quoted writes a path as a unit file needs it.
func quoted(path string) string {
	if path = strings.ReplaceAll(path, "%", "%%"); strings.ContainsAny(path, ` "'\`) {
		return strconv.Quote(path)
	}
	return path
}

type mount struct {
	source   string // the folder of its file system that it shows
	point    string
	readOnly bool
}

// mountOf finds the topmost mount that holds a path, in a table as proc_pid_mountinfo(5) describes it.
func mountOf(table, path string) (found mount) {
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)
	for line := range strings.Lines(table) {
		fields := strings.Fields(line)
		if len(fields) < 6 {
			continue
		}
		m := mount{fields[3], unescape.Replace(fields[4]), strings.HasPrefix(fields[5], "ro")}
		if len(m.point) >= len(found.point) && strings.HasPrefix(path+"/", strings.TrimSuffix(m.point, "/")+"/") {
			found = m
		}
	}
	return found
}
