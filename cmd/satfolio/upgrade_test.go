package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// plantReleased leaves a result, its record and its stored answer as a release wrote them.
// The stamp is not the file's, so only the hash tells that the content is the same.
func (s *site) plantReleased(name string, f generate.Formula, r results.Result, terms string) {
	s.drop(name, f)
	testkit.Must(s, os.MkdirAll(s.path("out"), 0o777))
	out, err := filepath.EvalSymlinks(s.path("out"))
	testkit.Must(s, err)
	r.File, r.SHA256 = name, fmt.Sprintf("%x", sha256.Sum256(f.DIMACS()))
	testkit.Write(s, s.path("out", name+".json"), results.Marshal(r))
	testkit.Write(s, s.path("out", name+".sol"), []byte("old"))
	db, err := state.Open(s.path("state"))
	testkit.Must(s, err)
	defer db.Close()
	testkit.Must(s, db.Commit([]state.Entry{{
		Result: &r, Digest: testkit.Formula(s, f.DIMACS()).Digest, Version: versionOf(r.Solver),
		File: &state.File{Out: out, Name: name, Stamp: 2, SHA256: r.SHA256, Status: r.Status, Terms: terms},
	}}))
}

func versionOf(member string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(member))) }

// expectNothingDue holds that an upgrade's work is done once.
func (s *site) expectNothingDue(args ...string) {
	s.Helper()
	if p := s.once(args...); len(p.events("job_finished", "")) > 0 || len(p.events("results_reviewed", "")) > 0 {
		s.Error("the next start went through files again")
	}
}

func TestAnUpgradeDeletesNoAnswerThatItCannotReplace(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	stay := map[string]string{
		"wrapped.cnf": "p cnf 9 1\n4 9\n2 0\n-4 0\n",
		"short.cnf":   "p cnf 2 7\n1 2 0\n-1 0\n",
		"plain.cnf":   "p cnf 2 1\n-2 1 0\n",
	}
	for name, text := range stay {
		testkit.Write(t, s.path("in", name), []byte(text))
	}
	testkit.Write(t, s.path("in/misread.cnf"), []byte("p cnf 1 2\n1\n-1 0\n"))
	testkit.Write(t, s.path("in/rejected.cnf"), []byte("p cnf\n1 0\n"))
	s.onceAs(firstRelease, "--relaxed", "--settle=0")
	s.expect("rejected.cnf", results.Rejected)
	for name := range stay {
		stay[name] = s.read("out/"+name+".json") + s.read("out/"+name+".sol")
	}
	misread := s.read("out/misread.cnf.sol")
	testkit.Write(t, s.path("out/misread.cnf.json.old"), []byte("the user's"))

	// Nothing could be worked out again: first for a limit, and then for want of a solver.
	s.configure("cache = false\nsettle = '0s'\nsolvers = ['broken']" + s.solver("broken", "exit 1"))
	for i, limit := range []string{"--max-variables=5", "--max-variables=9"} {
		s.once(limit)
		if r := s.expect("misread.cnf", results.Rejected); i == 0 && !strings.Contains(fmt.Sprint(r.Warnings), ".old") {
			t.Errorf("nothing says where the old answer is: %+v", r)
		}
		for name, want := range stay {
			if got := s.content("out/"+name+".json") + s.content("out/"+name+".sol"); got != want {
				t.Errorf("with %s, %s became %s", limit, name, got)
			}
		}
	}
	if s.content("out/misread.cnf.sol") != "" || s.content("out/misread.cnf.sol.old") != misread {
		t.Error("a doubtful answer stayed in place, or is gone")
	}
	if s.content("out/misread.cnf.json.old") != "the user's" {
		t.Error("a file of the user's was overwritten")
	}
	s.configure("settle = '0s'")
	s.once()
	s.expect("rejected.cnf", results.Sat)
	s.expectNothingDue()
}

func TestWrappedClausesThatTheSecondReleaseRejectedAreSolvedOnceMore(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("settle = '0s'")
	for name, text := range map[string]string{
		"wrapped.cnf": "1\n2 0\n-1 0\n", "late.cnf": "p cnf 1 1\n1\n0\n-1\n0\n", "lines.cnf": "1\n-1 0\n", "prose.cnf": "hello\n",
	} {
		testkit.Write(t, s.path("in", name), []byte(text))
	}
	s.onceAs(secondRelease)
	s.expect("wrapped.cnf", results.Rejected)
	p := s.once()
	s.expect("wrapped.cnf", results.Sat)
	s.expect("late.cnf", results.Unsat)
	if s.expect("lines.cnf", results.Rejected); len(p.events("job_finished", "")) != 3 {
		t.Error("a file that was rejected for something else was tried again")
	}
	s.expectNothingDue()
}

func TestAnOutsideStepsUnsatOnRepeatedLiteralsIsWorkedOutAgain(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	repeating := func(f generate.Formula) generate.Formula {
		f.Clauses = append([][]int{{1, 2, 1}}, f.Clauses...)
		return f
	}
	plant := func(name, member string, f generate.Formula) {
		s.plantReleased(name, f, results.Result{Status: results.Unsat, Solver: member}, fmt.Sprintf(`{"reader":1,"word":[%q,%q]}`, member, versionOf(member)))
	}
	wrong := repeating(generate.Random(1, 3, 9, 9))
	plant("0-hard.cnf", "own+z3", repeating(hopeless(0)))
	plant("built-in.cnf", "gauss+z3", repeating(easyUnsat))
	plant("no-repeats.cnf", "own+z3", easyUnsat)
	plant("wrong.cnf", "sbva+clasp", wrong)

	// The kill comes with one file in progress and all others still to do.
	p := s.serve("--max-active=1")
	p.awaitEvent("job_started", "0-hard.cnf")
	if p.kill(); s.content("out/0-hard.cnf.sol") != "old" {
		t.Error("an answer was deleted before there was another")
	}
	s.once("--timeout=300ms")
	s.checkAnswer("wrong.cnf", wrong, results.Sat)
	s.expect("0-hard.cnf", results.Timeout)
	for name, want := range map[string]string{"0-hard.cnf.sol": "", "0-hard.cnf.sol.old": "old", "wrong.cnf.sol.old": "", "built-in.cnf.sol": "old", "no-repeats.cnf.sol": "old"} {
		if got := s.content("out/" + name); got != want {
			t.Errorf("%s holds %q", name, got)
		}
	}
	s.expectNothingDue("--timeout=300ms")
}
