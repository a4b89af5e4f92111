package main

// What a release got right must stay right. These tests run the releases themselves,
// so they also catch a loss that nobody has thought of.

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

const firstRelease, secondRelease, today = "7c16c30", "cae6967", ""

var (
	releases        = []string{firstRelease, secondRelease}
	buildingRelease sync.Mutex
)

// buildRelease returns the folder that has a released satfolio. It is kept in the user's cache.
func buildRelease(t *testing.T, commit string) string {
	t.Helper()
	testkit.Slow(t)
	buildingRelease.Lock()
	defer buildingRelease.Unlock()
	cache, err := os.UserCacheDir()
	testkit.Must(t, err)
	folder := filepath.Join(cache, "satfolio-ci", commit)
	if _, err := os.Stat(filepath.Join(folder, "satfolio")); err == nil {
		return folder
	}
	testkit.Need(t, "git", "tar")
	archive, err := exec.Command("git", "-C", testkit.Root(), "archive", commit).Output()
	if err != nil {
		t.Skipf("this is no clone that has the released commit %s: %v", commit, err)
	}
	source, built := t.TempDir(), filepath.Join(folder, fmt.Sprint("new-", os.Getpid()))
	unpack, build := exec.Command("tar", "-x"), exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s", "-o", built, "./cmd/satfolio")
	unpack.Stdin, build.Env = bytes.NewReader(archive), append(os.Environ(), "CGO_ENABLED=0")
	for _, command := range []*exec.Cmd{unpack, build} {
		command.Dir, command.Stderr = source, os.Stderr
		testkit.Must(t, command.Run())
	}
	testkit.Must(t, os.Rename(built, filepath.Join(folder, "satfolio")))
	return folder
}

// as goes before a command line, so that it finds a release's satfolio.
func (s *site) as(release string) []string {
	if release == today {
		return nil
	}
	return []string{"env", "PATH=" + buildRelease(s.T, release) + ":" + os.Getenv("PATH")}
}

func (s *site) onceAs(release string, args ...string) {
	s.Helper()
	s.wrapper = s.as(release)
	defer func() { s.wrapper = nil }()
	s.once(args...)
}

// oddFiles writes a formula in every mix of layout, header and ending that has one meaning.
func oddFiles(f generate.Formula) map[string]string {
	_, body, _ := strings.Cut(string(f.DIMACS()), "\n")
	layouts := map[string]string{
		"plain":    body,
		"wrapped":  strings.ReplaceAll(body, " -", "\n-"),
		"zero":     strings.ReplaceAll(body, " 0\n", "\n0\n"),
		"column":   strings.ReplaceAll(body, " ", "\n"),
		"line":     strings.TrimSpace(strings.ReplaceAll(body, "\n", " ")) + "\n",
		"flowed":   strings.NewReplacer("0\n", "0 ", "3 ", "3\n").Replace(body) + "\n",
		"dos":      strings.NewReplacer("\n", "\r\n", " ", "\t").Replace(body),
		"comments": strings.ReplaceAll(body, " -", " c 1 0\n\nc\n -"),
		"signs":    strings.ReplaceAll(body, " 2 ", " +02 2 "),
	}
	count := len(f.Clauses)
	headers := map[string]string{
		"true": fmt.Sprintln("p cnf", f.Variables, count), "few-variables": fmt.Sprintln("\ufeffP CNF 1", count),
		"few-clauses": fmt.Sprintln("p cnf", f.Variables, count-2), "many-clauses": fmt.Sprintln("p cnf", f.Variables, 99*count),
		"no-counts": "p cnf\n", "none": "",
	}
	files := map[string]string{}
	for layout, body := range layouts {
		for header, line := range headers {
			text := line + body
			endings := map[string]string{"plain": text, "abrupt": strings.TrimSpace(text), "satlib": text + "%\n0\n", "dos": text + "\x1a"}
			if header == "true" { // nothing else can vouch for these
				endings["stray"], endings["open"] = text+"0\n", text[:strings.LastIndex(text, "0")]+"\n"
			}
			for ending, text := range endings {
				files[fmt.Sprintf("%s_%s_%s.cnf", layout, header, ending)] = text
			}
		}
	}
	return files
}

func TestOddFilesThatAReleaseAnsweredAreStillAnswered(t *testing.T) {
	t.Parallel()
	// Each clause is needed for UNSAT, and SAT has one model, so a misreading shows.
	unsat := generate.Formula{Variables: 4, Clauses: [][]int{{1, 2, -3}, {3, -4}, {-1, -3}, {4, 3}, {-3, -2}}}
	sat := generate.Formula{Variables: 4, Clauses: [][]int{{1, 2, -3}, {3, -4}, {-1, -3}, {4, 3}, {-3, -4}}}
	solutions := map[string]string{"sat": "s SATISFIABLE\nv -1 2 3 -4 0\n", "unsat": "s UNSATISFIABLE\n"}
	s := newSite(t)
	var names []string
	for answer, f := range map[string]generate.Formula{"sat": sat, "unsat": unsat} {
		for name, text := range oddFiles(f) {
			names = append(names, filepath.Join(answer, name))
			testkit.Write(t, s.path("in", answer, name), []byte(text))
		}
	}
	isRight := func(release, name string) bool {
		return s.content(filepath.Join("out"+release, name+".sol")) == solutions[filepath.Dir(name)]
	}
	for _, release := range append(releases, today) {
		s.onceAs(release, "--out=out"+release, "--state=state"+release, "--relaxed", "--settle=0", "--idle-learning=0")
	}
	for _, release := range releases {
		answered := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isRight(release, name) })
		if len(answered) < len(names)/3 {
			t.Errorf("%s answered only %d of %d files", release, len(answered), len(names))
		}
		for _, name := range answered {
			if r, _ := s.peek(name); !isRight(today, name) {
				t.Errorf("%s answered %q, which now gives %s %s", release, s.read("in/"+name), r.Status, r.Error)
			}
		}
	}
}

func TestCallsThatAReleaseGotRightStillEndSo(t *testing.T) {
	t.Parallel()
	checked := func(checker string) string {
		return "satfolio run --once --solvers=prover --proof --proof-checker='./" + checker + " {cnf} {proof}'"
	}
	for _, c := range []struct{ call, want string }{
		{checked("accepts"), "exit 0, unsat, verified"},
		{checked("nods"), "exit 0, unsat, verified"},
		{checked("verifies"), "exit 0, unsat, verified"},
		{checked("gives-up"), "exit 0, unsat"},
		{checked("objects"), "exit 0, error"},
		{checked("frowns"), "exit 0, error"},
		{checked("refutes"), "exit 0, error"},
		{"satfolio solve in/u.cnf --solvers=prover --proof --proof-checker='./objects {cnf} {proof}'", "exit 1"},
		{"satfolio solve in/u.cnf --solvers=prover --proof --proof-checker='./accepts {cnf} {proof}'", "s UNSATISFIABLE, exit 20"},
		{"satfolio solve in/u.cnf --solvers=prover --proof-file=p; test -s p", "s UNSATISFIABLE, exit 0"},
		{"satfolio run --once --solvers=prover,gophersat --check-unsat=second", "exit 0, unsat, verified"},
		{"printf '1\\n2 0\\n-1 0\\n' | satfolio solve -", "s SATISFIABLE, exit 10"},
		{"gzip <in/u.cnf >./-odd && satfolio solve -- -odd", "s UNSATISFIABLE, exit 20"},
		{"satfolio solve /dev/stdin <in/u.cnf", "s UNSATISFIABLE, exit 20"},
		{"satfolio solve in/u.cnf --solvers=walk --timeout=20ms", "s UNKNOWN, exit 0"},
		{"satfolio solve absent.cnf", "exit 1"},
		{"satfolio -v | grep -q satfolio", "exit 0"},
		{"satfolio -q -n <in/u.cnf", "s UNSATISFIABLE, exit 20"},
		{"satfolio in/u.cnf p >/dev/null; satfolio check in/u.cnf p", "s VERIFIED, exit 0"},
		{"echo 1 1 0 -1 2 0 >f; satfolio f >model; satfolio check f model", "s VERIFIED, exit 0"},
	} {
		t.Run(c.call, func(t *testing.T) {
			t.Parallel()
			if got := outcomeOf(t, today, c.call); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if !slices.ContainsFunc(releases, func(release string) bool { return outcomeOf(t, release, c.call) == c.want }) {
				t.Errorf("no release gave %q", c.want)
			}
		})
	}
}

// outcomeOf runs a shell command beside an unsatisfiable in/u.cnf, a solver and checkers
// of many habits. It returns the s lines, the exit code and the result, if there is one.
func outcomeOf(t *testing.T, release, call string) string {
	s := newSite(t)
	s.configure(s.solver("prover", `printf '1 0\n0\n' >"$2"; echo s UNSATISFIABLE; exit 20`, "{proof}"))
	s.drop("u.cnf", generate.Formula{Variables: 2, Clauses: [][]int{{1, 2}, {1, -2}, {-1, 2}, {-1, -2}}})
	for name, body := range map[string]string{
		"accepts": "echo proof OK", "nods": "exit 0", "verifies": "echo c checking; echo s VERIFIED", "gives-up": "echo s TIMEOUT",
		"objects": "echo proof is WRONG; exit 1", "frowns": "exit 1", "refutes": "echo s NOT VERIFIED; exit 1",
	} {
		if strings.Contains(call, "./"+name) {
			testkit.Script(t, s.path(name), body)
		}
	}
	stdout, command := s.call(nil, append(s.as(release), "sh", "-c", call)...)
	facts := slices.DeleteFunc(strings.Split(stdout, "\n"), func(line string) bool { return !strings.HasPrefix(line, "s ") })
	facts = append(facts, fmt.Sprint("exit ", command.ProcessState.ExitCode()))
	r, _ := s.peek("u.cnf")
	if r.Status != "" {
		facts = append(facts, string(r.Status))
	}
	if r.Verified {
		facts = append(facts, "verified")
	}
	return strings.Join(facts, ", ")
}
