package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

// shows runs a command line, whose output must match.
func (s *site) shows(line, pattern string, env ...string) {
	s.Helper()
	if text := s.shell(line, env...); !regexp.MustCompile("(?s)"+pattern).MatchString(text) || strings.Contains(text, "\x1b") {
		s.Errorf("%s gives\n%s\nwhich does not match %s", line, text, pattern)
	}
}

func TestJobsAreListedCancelledAndRetried(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['gophersat']\ncores = 1\nmax-active = 1\ntimeout = '50ms'\nidle-learning = 0\n")
	s.drop("sub/a.cnf", hopeless(0))
	s.drop("b\x1b[2J\n.cnf", hopeless(1))
	s.drop("easy.cnf", easySat)
	s.once()
	testkit.Write(t, s.path("own.cnf"), hopeless(2).DIMACS())
	s.output("solve", "own.cnf")

	s.shows("satfolio jobs --status timeout", `^STATUS.*FILE\ntimeout [^\n]* own.cnf\n(timeout [^\n]* (sub/a.cnf|b\\x1b\[2J\\n.cnf)\n){2}exit 0`)
	s.shows("satfolio jobs EAS", `FILE\nsat +gophersat [^\n]* easy.cnf\nexit 0`)
	s.shows("satfolio jobs --limit 1", `own.cnf\nthere are more`)
	s.shows("satfolio jobs absent --json", `^\[\]\nexit 0`)
	s.shows("satfolio jobs in/sub/a.cnf", `^file +sub/a.cnf\n.*no answer within 50ms.*TIME WENT TO[^\n]*\ngophersat +\d+ +\d+ +\d+ms +100%\n.*SLICE\n0.0ms +\d+ms +gophersat\n`)
	s.shows("satfolio jobs --status slow", `expected one of running, queued, sat.*exit 1`)
	s.shows("satfolio retry --status timeout", `no daemon is running.*exit 1`)

	s.serve()
	s.shows("satfolio retry", `either files or --status.*exit 1`)
	s.shows("satfolio retry easy.cnf", `left alone: its status is sat\nexit 0`)
	s.shows("satfolio retry own.cnf absent.cnf", `own.cnf: the daemon does not have the formula.*absent.cnf: no job has this name.*exit 1`)
	s.shows("satfolio retry --status timeout --timeout 1h", `^left out 1: [^\n]*\n((queued|running) [^\n]*\n){2}exit 0`)
	s.awaitListed("running", 1)
	for _, where := range []string{"SATFOLIO_SERVER=", "SATFOLIO_SERVER=state"} {
		s.shows("satfolio jobs", `FILE\nrunning [^\n]*\nqueued [^\n]*\ntimeout [^\n]* own.cnf\nsat [^\n]*\nexit 0`, where)
		s.shows("satfolio jobs --all sub/", `FILE\n(running|queued) [^\n]*\ntimeout \(superseded\) [^\n]*\nexit 0`, where)
	}
	s.shows("satfolio cancel in/sub/a.cnf sub/a.cnf", `^cancelled sub/a.cnf\nexit 0`)
	s.await("sub/a.cnf", results.Cancelled)
	s.shows("satfolio cancel --status queued,running", `^cancelled b\\x1b[^\n]*\nexit 0`)

	// Submissions may share a name.
	for range 2 {
		s.output("own.cnf", "--server", "state", "--timeout", "20ms")
	}
	s.shows("satfolio retry own.cnf", `2 jobs have this name; give an id.*exit 1`)
	id := s.listed("own.cnf")[0].ID
	s.shows("satfolio retry --timeout 30ms "+id, `own.cnf\nexit 0`)
	testkit.Eventually(t, "the retry has ended", func() bool { return strings.Contains(s.listed(id)[0].Error, "within 30ms") })
	s.shows("satfolio jobs own.cnf", `ID +FILE\n[^\n]*`+id+`  own.cnf\n.*The first of these:\nfile +own.cnf\nid +`+id)
}

func TestAFormulaMayBeNamedLikeANewCommand(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	testkit.Write(t, s.path("retry"), easyUnsat.DIMACS())
	testkit.Write(t, s.path("jobs"), []byte("a.cnf\nb.cnf\n"))
	testkit.Must(t, os.Mkdir(s.path("cancel"), 0o777))
	s.shows("satfolio -q retry proof.drat && ls", `^s UNSATISFIABLE\nexit 20`)
	s.shows("satfolio retry --status timeout", `no daemon is running`)
	s.shows("satfolio jobs", `unsat [^\n]* retry\nexit 0`)
	s.shows("satfolio cancel a.cnf", `no daemon is running`)
}
