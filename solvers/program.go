package solvers

// Which program is behind a member, whatever it is called and however it is started: programs
// are compared by their files' content, seen through launchers, interpreters and wrapper scripts.

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var (
	interpreters = []string{"sh", "bash", "dash", "python", "perl", "ruby", "node"}
	// launchers run a command that is among their arguments, and runtimes a file or a text.
	launchers = []string{"env", "nice", "ionice", "chrt", "taskset", "numactl", "prlimit", "timeout", "time", "stdbuf", "nohup", "setsid", "runsolver", "runlim", "docker", "podman", "apptainer", "singularity"}
	runtimes  = slices.Concat(interpreters, []string{"java"})
)

// mostWrappers ends the search among scripts that call each other.
const mostWrappers = 4

// SharesProgram reports whether two members run a common program, as step or as solver.
// Names, paths and options make no difference.
func (s *Solver) SharesProgram(other *Solver) bool {
	switch {
	case s.Step != nil:
		return s.Step.SharesProgram(other) || s.Base.SharesProgram(other)
	case other.Step != nil:
		return other.SharesProgram(s)
	}
	return s.program() == other.program()
}

// findProgram falls back on the whole command where that names no file of its own.
func (s *Solver) findProgram() string {
	if s.Path == "" {
		return s.Name
	}
	return cmp.Or(programIn(append([]string{s.Path}, s.recipe.args...), mostWrappers), s.Version)
}

// programIn returns a hash of the file that does a command's work, or "".
func programIn(command []string, wrappers int) string {
	interpreted := false
	for i, word := range command {
		if interpreted && word == "-c" && i+1 < len(command) {
			return wrappedBy(command[i+1], nil, wrappers)
		}
		path, err := exec.LookPath(word)
		if info, missing := os.Stat(word); interpreted && missing == nil && info.Mode().IsRegular() {
			path, err = word, nil
		}
		switch name := withoutRelease(path); {
		case err != nil && i == 0:
			return ""
		case err != nil, slices.Contains(launchers, name):
		case slices.Contains(runtimes, name):
			interpreted = true
		default:
			content, err := os.ReadFile(path)
			if err != nil { // it may be run, but not read
				path, _ = filepath.EvalSymlinks(path)
				return path
			}
			hash := sha256.Sum256(content)
			if bytes.IndexByte(content, 0) >= 0 {
				return string(hash[:])
			}
			return cmp.Or(wrappedBy(string(content), command[i+1:], wrappers), string(hash[:]))
		}
	}
	return ""
}

// wrappedBy returns the program of a script that does nothing but start one, or "".
func wrappedBy(script string, args []string, wrappers int) string {
	lines := slices.DeleteFunc(strings.Split(script, "\n"), func(line string) bool {
		line = strings.TrimSpace(line)
		return line == "" || line[0] == '#' || strings.HasPrefix(line, "set -")
	})
	if wrappers == 0 || len(lines) != 1 || strings.ContainsAny(lines[0], ";|&(`") {
		return ""
	}
	var command []string
	for _, word := range strings.Fields(strings.TrimPrefix(strings.TrimSpace(lines[0]), "exec ")) {
		if word = strings.Trim(word, `"'`); word == "$@" {
			command = append(command, args...)
		} else {
			command = append(command, word)
		}
	}
	return programIn(command, wrappers-1)
}

// fingerprint adds a file's content to the version, and reports whether it is
// a compiled program. What is not a readable file adds nothing.
func (s *Solver) fingerprint(version io.Writer, path string) (compiled bool) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, 4)
	_, _ = file.ReadAt(head, 0)
	compiled = string(head) == "\x7fELF"
	// Other files that a command names may be its own output, such as a log.
	isScript := slices.Index(s.recipe.args, path) == 0 && slices.Contains(interpreters, withoutRelease(s.Path))
	if compiled || info.Mode()&0o111 != 0 || isScript {
		s.files[path] = info
		_, _ = io.Copy(version, file)
	}
	return compiled
}

// withoutRelease makes python of /usr/bin/python3.11.
func withoutRelease(path string) string { return strings.TrimRight(filepath.Base(path), "0123456789.") }

// Changed reports whether a file behind Version has changed since it was found.
func (s *Solver) Changed() bool {
	if s.Step != nil {
		return s.Step.Changed() || s.Base.Changed()
	}
	for path, then := range s.files {
		now, err := os.Stat(path)
		if err != nil || !os.SameFile(then, now) || now.Size() != then.Size() || !now.ModTime().Equal(then.ModTime()) {
			return true
		}
	}
	return false
}
