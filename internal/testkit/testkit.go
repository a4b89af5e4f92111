// Package testkit holds what the tests of several packages need.
//
// May import: internal/formula/cnf, internal/formula/dimacs, internal/testkit/generate
package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"
	"time"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/testkit/generate"
)

// Root is the top folder of the repository.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// lacking skips a test, except under .ci/run, which supplies everything.
func lacking(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("TEST_NOTHING_MISSING") != "" {
		t.Fatalf("%s is missing", what)
	}
	t.Skipf("needs %s", what)
}

// Shared returns a path in the public data, which lies beside the repository.
func Shared(t testing.TB, path string) string {
	t.Helper()
	full := filepath.Join(Root(), "..", "shared", path)
	if _, err := os.Stat(full); err != nil {
		lacking(t, "the public data in ../shared/"+path)
	}
	return full
}

// Need skips the test unless the programs are installed.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			lacking(t, "the program "+program)
		}
	}
}

// Optional skips the test unless the programs are installed, under .ci/run too.
// It is for programs that Debian has no package of.
func Optional(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("needs the program %s, which Debian does not package", program)
		}
	}
}

// Slow skips a test under -short, which is for the quick ones.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow, and -short is set")
	}
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Write creates a file and the folders above it.
func Write(t testing.TB, path string, content []byte) string {
	t.Helper()
	Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	Must(t, os.WriteFile(path, content, 0o666))
	return path
}

// Script creates a shell script. Another process writes it: a descriptor of ours,
// inherited by a child of a parallel test, would make running it fail with ETXTBSY.
func Script(t testing.TB, path, body string) string {
	t.Helper()
	Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	writer := exec.Command("/bin/sh", "-c", `cat >"$0.new" && chmod +x "$0.new" && mv "$0.new" "$0"`, path)
	writer.Stdin = bytes.NewReader([]byte("#!/bin/sh\n" + body + "\n"))
	Must(t, writer.Run())
	return path
}

// Formula parses text that is known to be good.
func Formula(t testing.TB, text []byte) *cnf.Formula {
	t.Helper()
	formula, err := dimacs.Read(bytes.NewReader(text), dimacs.Options{})
	Must(t, err)
	t.Cleanup(formula.Close)
	return formula
}

// Eventually waits, generously, for a condition. In a long wait it looks less often, as looking takes CPU time.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(5*time.Millisecond + min(time.Since(began)/20, 25*time.Millisecond)) {
		if time.Since(began) > time.Minute {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Process is one that has not ended.
type Process struct {
	ID, Parent int
	State      byte
	Command    string
}

// Processes lists those for which keep is true, given their environment.
func Processes(keep func(p Process, environment []byte) bool) (found []Process) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		id, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		read := func(file string) []byte {
			text, _ := os.ReadFile(filepath.Join("/proc", entry.Name(), file))
			return text
		}
		stat := read("stat")
		fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
		if len(fields) < 2 || fields[0][0] == 'Z' || fields[0][0] == 'X' {
			continue
		}
		parent, _ := strconv.Atoi(string(fields[1]))
		p := Process{ID: id, Parent: parent, State: fields[0][0], Command: string(bytes.ReplaceAll(read("cmdline"), []byte{0}, []byte{' '}))}
		if keep(p, read("environ")) {
			found = append(found, p)
		}
	}
	return found
}

// Clauses puts a generated formula in memory.
func Clauses(f generate.Formula) *cnf.Clauses {
	c := &cnf.Clauses{Variables: f.Variables}
	for _, clause := range f.Clauses {
		literals := make([]cnf.Dense, len(clause))
		for i, literal := range clause {
			literals[i] = cnf.Dense(literal)
		}
		c.Add(literals...)
	}
	return c
}

// Generated undoes Clauses.
func Generated(c *cnf.Clauses) generate.Formula {
	f := generate.Formula{Variables: c.Variables, Clauses: make([][]int, c.Len())}
	for i := range f.Clauses {
		for _, literal := range c.At(i) {
			f.Clauses[i] = append(f.Clauses[i], int(literal))
		}
	}
	return f
}

// CheckStep holds a preparing step to its promise on a small formula: the answer
// stays the same, and a model of what it makes is one of the formula.
func CheckStep(t testing.TB, step func(*cnf.Clauses) bool, f generate.Formula) (changed bool) {
	t.Helper()
	clauses := Clauses(f)
	if !step(clauses) {
		return false
	}
	model := Generated(clauses).Solve()
	if (model != nil) != f.BruteForce() || model != nil && !f.SatisfiedBy(func(v int) bool { return model[v] }) {
		t.Fatalf("%v became %v, which has the model %v", f, Generated(clauses), model)
	}
	return true
}
