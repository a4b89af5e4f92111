package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/trust"
	"satfolio/solvers"
)

const (
	falseModel = `printf 's SATISFIABLE\nv -1 -2 0\n'; exit 10`
	// harmless is a step that adds a clause which every model of easySat has.
	harmless = `awk '/^p/ { $4++ } 1'; echo 1 2 3 0`
	// patientLiar says UNSAT once the test lets it.
	patientLiar = `touch "$TEST_SITE/waiting"; until [ -e "$TEST_SITE/go" ]; do sleep 0.02; done; ` + denier
)

// setAside names the rows of `satfolio solvers` that are.
func (s *site) setAside(args ...string) string {
	text, _ := s.output(append([]string{"solvers", "--json"}, args...)...)
	var rows []solverRow
	testkit.Must(s, json.Unmarshal([]byte(text), &rows))
	var names []string
	for _, row := range rows {
		if row.SetAside != "" {
			names = append(names, row.Name)
		}
	}
	return strings.Join(names, " ")
}

func (s *site) solves(want int, args ...string) {
	s.Helper()
	if text, code := s.output(append([]string{"solve"}, args...)...); code != want {
		s.Fatalf("%v: exit code %d, want %d\n%.200s", args, code, want, text)
	}
}

func (s *site) awaitFile(name string) {
	testkit.Eventually(s, name+" is there", func() bool { _, err := os.Stat(s.path(name)); return err == nil })
}

func TestAnAnswerFallsWithAPartThatIsCaughtElsewhere(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ claimant, caught, aside string }{
		{"gauss+liar", "liar", "liar"},
		{"liar", "tidy+liar", "liar"},
		{"bad+gophersat", "bad+other", "bad"},
	} {
		t.Run(c.claimant, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.configure(s.solver("liar", `[ -e models ] && { `+falseModel+`; }; `+denier) + s.solver("other", honest) +
				s.step("tidy", harmless) + s.step("bad", `printf 'p cnf 0 1\n0\n'`))
			s.drop("a.cnf", easySat)
			s.once("--solvers=" + c.claimant)
			s.expect("a.cnf", results.Unsat)

			testkit.Write(t, s.path("b.cnf"), generate.Trivial(8).DIMACS())
			testkit.Write(t, s.path("models"), nil)
			s.solves(10, "b.cnf")
			s.solves(1, "b.cnf", "--cache=false", "--solvers="+c.caught)
			if got := s.setAside(); got != c.aside {
				t.Errorf("set aside: %q", got)
			}
			s.solves(1, "in/a.cnf", "--solvers="+c.claimant)
			s.once()
			s.checkAnswer("a.cnf", easySat, results.Sat)
			if got := s.setAside(); got != c.aside {
				t.Errorf("set aside, once the old claim is refuted: %q", got)
			}
			if got := s.setAside("--trust", c.aside) + s.setAside(); got != "" {
				t.Errorf("still set aside: %q", got)
			}
		})
	}
}

func TestAStepThatChangedNothingIsNotBlamed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(s.solver("liar", denier))
	s.drop("a.cnf", easySat)
	s.solves(20, "in/a.cnf", "--solvers=gauss+liar")
	s.solves(10, "in/a.cnf", "--cache=false")
	if got := s.setAside(); got != "liar" {
		t.Errorf("set aside: %q", got)
	}
}

func TestAStepWhoseModelIsFalseIsNotClearedByItsSolversFall(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(s.solver("fixed", falseModel) + s.step("bad", `printf 'p cnf 2 2\n-1 0\n-2 0\n'`))
	s.drop("a.cnf", easySat)
	s.solves(1, "in/a.cnf", "--solvers=bad+fixed")
	s.solves(1, "in/a.cnf", "--solvers=fixed")
	if got := s.setAside(); got != "fixed bad" {
		t.Errorf("set aside: %q", got)
	}
}

func TestAModelWinsOverAnOverlappingClaim(t *testing.T) {
	t.Parallel()
	for order, codes := range map[string][2]int{"model first": {10, 10}, "claim first": {10, 20}} {
		t.Run(order, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			slow, quick := "liar", "gophersat"
			s.configure(s.solver("liar", patientLiar))
			if order == "claim first" {
				slow, quick = "late", "liar"
				s.configure(s.solver("liar", denier) + s.solver("late", strings.TrimSuffix(patientLiar, denier)+honest))
			}
			s.drop("a.cnf", easySat)
			p := s.start("solve", "in/a.cnf", "--solvers="+slow)
			s.awaitFile("waiting")
			s.solves(codes[1], "in/a.cnf", "--solvers="+quick)
			testkit.Write(t, s.path("go"), nil)
			if _ = p.Wait(); p.ProcessState.ExitCode() != codes[0] || len(p.events("solver_distrusted", "liar")) != 1 || s.setAside() != "liar" {
				t.Errorf("exit code %d, with %q set aside", p.ProcessState.ExitCode(), s.setAside())
			}
			s.solves(10, "in/a.cnf", "--solvers=liar") // from the store
		})
	}
}

func TestAModelWinsOverAWorkersClaim(t *testing.T) {
	n := cluster(t)
	n.configure("solvers = []\nidle-learning = 0")
	testkit.Write(t, n.path("w.toml"), []byte(`solvers = ["liar"]`+n.solver("liar", patientLiar)))
	n.drop("a.cnf", easySat)
	p := n.serve()
	n.worker("first", "--config=w.toml", "--solvers=liar")
	n.awaitFile("waiting")
	n.solves(10, "in/a.cnf", "--solvers=gophersat")
	testkit.Write(t, n.path("go"), nil)
	p.awaitEvent("job_finished", "")
	if n.checkAnswer("a.cnf", easySat, results.Sat); len(p.events("solver_distrusted", "liar")) != 1 {
		t.Error("the liar was not caught")
	}
}

func TestOneProgramIsNotItsOwnSecondOpinion(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("check-unsat = 'second'\npolicy = 'single:one'\nsolvers = ['one', 'copy', 'gauss+copy']" +
		s.solver("one", denier) + s.solver("copy", denier, "--other") + s.solver("other", ": other; "+denier))
	s.drop("a.cnf", easySat)
	s.once()
	if r := s.expect("a.cnf", results.Unsat); r.Verified {
		t.Errorf("%+v", r)
	}
	// Two programs can both be wrong, and then both fall.
	s.drop("b.cnf", easySat)
	s.once("--solvers=one,other")
	if r := s.expect("b.cnf", results.Unsat); r.ConfirmedBy != "other" {
		t.Errorf("%+v", r)
	}
	s.solves(10, "in/b.cnf", "--cache=false", "--policy=greedy", "--solvers=gophersat")
	s.once()
	if s.checkAnswer("b.cnf", easySat, results.Sat); s.setAside("--solvers=one") != "one other" {
		t.Errorf("set aside: %q", s.setAside())
	}
}

// Releases kept only the first member's version, and named none in the file's record.
func TestAReleasedSecondOpinionIsReviewed(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{"one program", "set aside"} {
		s := newSite(t)
		tables := s.solver("one", denier) + s.solver("two", ": two; "+denier)
		s.configure("check-unsat = 'second'\npolicy = 'single:one'\nsolvers = ['one', 'two']" + tables)
		s.drop("a.cnf", easyUnsat)
		s.once()
		r := s.expect("a.cnf", results.Unsat)
		found, err := solvers.Find([]string{"one", "two"}, []solvers.Custom{{Name: "one", Command: []string{s.path("one.sh"), "{cnf}"}}, {Name: "two", Command: []string{s.path("two.sh"), "{cnf}"}}})
		testkit.Must(t, err)
		db, err := state.Open(s.path("state"))
		testkit.Must(t, err)
		entry := state.Entry{Result: &r, Digest: testkit.Formula(t, easyUnsat.DIMACS()).Digest, Version: found[0].Version}
		testkit.Must(t, db.Files(s.path("out"), func(f state.File) { entry.File = &f }))
		var terms map[string]any
		testkit.Must(t, json.Unmarshal([]byte(entry.File.Terms), &terms))
		entry.File.Terms = fmt.Sprintf(`{"reader":%v}`, terms["reader"])
		testkit.Must(t, db.Commit([]state.Entry{entry}))
		if done := s.once().events("job_finished", ""); len(done) > 0 || !r.Verified {
			t.Fatalf("a sound second opinion does not stand: %+v", r)
		}
		if fault == "set aside" {
			testkit.Must(t, db.Distrust(state.Blame(nil, "why", trust.WordsOf(found[1])...)[0]))
		} else {
			s.solver("two", denier)
		}
		db.Close()
		s.once()
		if r := s.expect("a.cnf", results.Unsat); r.Verified {
			t.Errorf("%s: %+v", fault, r)
		}
	}
}
