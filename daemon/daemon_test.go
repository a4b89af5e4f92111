package daemon

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"satfolio/configs"
	"satfolio/internal/folder/outbox"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// site is a folder with in, out and state below it, which is the working folder.
type site struct{ *testing.T }

func newSite(t *testing.T) site {
	t.Chdir(t.TempDir())
	return site{t}
}

func (s site) settings(args ...string) *configs.Settings {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	configs.AddNamedFlags(flags, "watch", "out", "state", "solvers", "cores", "once", "rescan", "answered")
	testkit.Must(s, flags.Parse(append([]string{"--watch=in", "--out=out", "--state=state", "--solvers=gophersat", "--cores=1"}, args...)))
	settings, err := configs.LoadFlags(flags)
	testkit.Must(s, err)
	return settings
}

func (s site) options(log io.Writer, args ...string) Options {
	settings := s.settings(args...)
	return Options{Load: func() (*configs.Settings, error) { return settings, nil }, Log: log}
}

// once returns the log of a run over what is in the folder.
func (s site) once(args ...string) string {
	var log strings.Builder
	testkit.Must(s, Run(s.Context(), s.options(&log, append(args, "--once")...)))
	return log.String()
}

func (s site) await(name string, want results.Status) (r *results.Result) {
	testkit.Eventually(s, name+" is "+string(want), func() bool {
		r, _ = outbox.Folder("out").Read(name)
		return r != nil && r.Status == want
	})
	return r
}

func (s site) content(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func TestRescanFindsWhatSendsNoEvent(t *testing.T) {
	s := newSite(t)
	// A write through a link in another folder is as silent as one over NFS.
	testkit.Must(t, os.Mkdir("in", 0o777))
	testkit.Must(t, os.Link(testkit.Write(t, "elsewhere", generate.Trivial(0).DIMACS()), "in/a.cnf"))
	options, ended := s.options(io.Discard, "--rescan=50ms"), make(chan error)
	go func() { ended <- Run(t.Context(), options) }()
	t.Cleanup(func() { testkit.Must(t, <-ended) })
	s.await("a.cnf", results.Sat)
	unsat := generate.Pigeonhole(3).DIMACS()
	testkit.Write(t, "elsewhere", unsat)
	if r := s.await("a.cnf", results.Unsat); r.SHA256 != fmt.Sprintf("%x", sha256.Sum256(unsat)) || s.content("out/a.cnf.sol") != "s UNSATISFIABLE\n" {
		t.Errorf("%+v", r)
	}
}

func TestFinishedFilesAreNotDoneAgain(t *testing.T) {
	s := newSite(t)
	for i, name := range []string{"in/kept.cnf", "in/touched.cnf", "in/lost-result.cnf"} {
		testkit.Write(t, name, generate.Trivial(i).DIMACS())
	}
	s.once()
	testkit.Must(t, os.Chtimes("in/touched.cnf", time.Now(), time.Now()))
	testkit.Must(t, os.Remove("out/lost-result.cnf.json"))
	if log := s.once(); strings.Count(log, `"job_finished"`) != 1 || !s.await("lost-result.cnf", results.Sat).Cached {
		t.Errorf("done again: %s", log)
	}
}

func TestResultsMayLieInsideTheWatchedFolder(t *testing.T) {
	for _, out := range []string{"in", "in/results"} {
		s := newSite(t)
		testkit.Write(t, "in/a.cnf", generate.Trivial(0).DIMACS())
		s.once("--out", out, "--state", "in/state")
		if log := s.once("--out", out, "--state", "in/state"); strings.Contains(log, `"file_skipped"`) || strings.Contains(log, `"job_finished"`) {
			t.Errorf("with --out %s the daemon tripped over its own files", out)
		}
	}
}

func TestMovingAnInputReplacesNoEarlierOne(t *testing.T) {
	s := newSite(t)
	for i := range 3 {
		testkit.Write(t, "in/a.cnf", generate.Trivial(i).DIMACS())
		s.once("--answered=move")
	}
	for i, name := range []string{"a.cnf", "a-2.cnf", "a-3.cnf"} {
		if s.content("answered/"+name) != string(generate.Trivial(i).DIMACS()) {
			t.Errorf("%s is not input %d", name, i)
		}
	}
}

func TestSolveAnswersAsACompetitionSolverWould(t *testing.T) {
	settings := newSite(t).settings()
	for _, c := range []struct {
		formula, answer string
		code            int
	}{
		{"p cnf 2 2\n1 0\n-2 0\n", "s SATISFIABLE\nv 1 -2 0\n", 10},
		{"p cnf 1 2\n1 0\n-1 0\n", "s UNSATISFIABLE\n", 20},
		{"nonsense\n", "", 0},
	} {
		var answer strings.Builder
		code, err := Solve(t.Context(), settings, Request{Name: "a.cnf", Input: strings.NewReader(c.formula), Answer: &answer, Log: io.Discard})
		if code != c.code || answer.String() != c.answer || (err != nil) != (c.code == 0) {
			t.Errorf("%q: code %d, %q, %v", c.formula, code, answer.String(), err)
		}
	}
}
