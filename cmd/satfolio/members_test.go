package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/learner"
)

// step returns the table for a shell script that has the formula on standard input.
func (s *site) step(name, body string) string {
	return fmt.Sprintf("\n[[step]]\nname = %q\ncommand = [%q]\n", name, testkit.Script(s, s.path(name+".sh"), body))
}

func ran(r results.Result, member string) bool {
	return slices.ContainsFunc(r.Slices, func(a learner.Action) bool { return a.Solver == member })
}

func TestSymmetryBreakingNeedsNothingInstalled(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.wrapper = []string{"env", "PATH=" + strings.Split(os.Getenv("PATH"), ":")[0]} // only satfolio itself
	s.drop("pigeons.cnf", generate.Pigeonhole(14).Shuffled(1))
	s.once("--solvers=")
	if r := s.expect("pigeons.cnf", results.Unsat); r.Solver != "symmetry+gophersat" {
		t.Errorf("%+v", r)
	}
	s.drop("named.cnf", generate.Pigeonhole(14))
	s.once("--solvers=gophersat", "--timeout=200ms")
	s.expect("named.cnf", results.Timeout)
	if list, _ := s.output("solvers", "--solvers=symmetry+walk"); !strings.Contains(list, "symmetry+walk") {
		t.Error(list)
	}
}

func TestAStepThatFailsOrChangesNothingCostsOnlyItsMembers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["late", "idle+late", "crash+late"]` + "\npolicy = 'parallel'" +
		s.solver("late", `echo >>"$0.log"; sleep 1; `+honest) + s.step("idle", "cat") + s.step("crash", "kill -SEGV $$"))
	s.drop("a.cnf", easyUnsat)
	s.once()
	r := s.expect("a.cnf", results.Unsat)
	if r.Solver != "late" || !ran(r, "idle+late") || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "crash+late: the step crash failed") {
		t.Errorf("%+v", r)
	}
	if runs, _ := os.ReadFile(s.path("late.sh.log")); len(runs) != 1 {
		t.Errorf("the solver ran %d times on the same clauses", len(runs))
	}
}

func TestAWrongStepSetsItsMemberAsideAndNotTheSolver(t *testing.T) {
	t.Parallel()
	for name, script := range map[string]string{"a false model": `printf 'p cnf 1 1\n1 0\n'`, "a false claim": `printf 'p cnf 0 1\n0\n'`} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.configure(`solvers = ["gophersat", "late", "bad+gophersat"]` + s.solver("late", "sleep 0.2; "+honest) + s.step("bad", script))
			s.drop("a.cnf", easySat)
			p := s.once("--policy=single:bad+gophersat", "--check-unsat=second")
			if caught := p.events("solver_distrusted", ""); len(caught) != 1 || caught[0].Solver != "bad+gophersat" {
				t.Errorf("%+v", caught)
			}
			s.once("--policy=single:gophersat")
			s.checkAnswer("a.cnf", easySat, results.Sat)
		})
	}
}

func TestASecondOpinionSharesNeitherStepNorSolver(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("check-unsat = 'second'\ncache = false\npolicy = 'single:symmetry+gophersat'\nsolvers = []" + s.solver("other", honest))
	s.drop("related.cnf", easyUnsat)
	s.once("--solvers=symmetry+gophersat,gophersat,symmetry+other")
	if r := s.expect("related.cnf", results.Unsat); r.Verified || ran(r, "gophersat") || ran(r, "symmetry+other") {
		t.Errorf("%+v", r)
	}
	s.drop("independent.cnf", easyUnsat)
	s.once("--solvers=symmetry+gophersat,gophersat,other")
	if r := s.expect("independent.cnf", results.Unsat); r.Solver != "symmetry+gophersat" || r.ConfirmedBy != "other" {
		t.Errorf("%+v", r)
	}
}

func TestAStepWithoutAProofStaysOutWhenOneIsWanted(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.drop("a.cnf", generate.Pigeonhole(6))
	s.once("--solvers=gophersat,symmetry+gophersat", "--policy=parallel", "--proof")
	if r := s.expect("a.cnf", results.Unsat); r.Proof == "" || ran(r, "symmetry+gophersat") {
		t.Errorf("%+v", r)
	}
}

func TestRepeatedLiteralsHideNoXOR(t *testing.T) {
	t.Parallel()
	s, f := newSite(t), generate.Parity(1, 80, false)
	for i, clause := range f.Clauses {
		f.Clauses[i] = append(clause, clause[i%len(clause)])
	}
	s.drop("parity.cnf", f)
	s.once("--solvers=gauss+gophersat", "--check-unsat=proof", "--timeout=20s")
	s.proved("parity.cnf")
}

func TestPresetSteps(t *testing.T) {
	t.Parallel()
	for _, step := range []string{"satsuma", "breakid", "sbva"} {
		t.Run(step, func(t *testing.T) {
			testkit.Optional(t, step, "cadical", "drat-trim")
			s, roomy := newSite(t), generate.Pigeonhole(7)
			roomy.Clauses = roomy.Clauses[:len(roomy.Clauses)-1]
			s.drop("sat.cnf", roomy)
			s.drop("unsat.cnf", generate.Pigeonhole(7))
			s.once("--solvers="+step+"+cadical", fmt.Sprint("--proof=", step == "sbva"), "--proof-checker=drat-trim {cnf} {proof}")
			s.checkAnswer("sat.cnf", roomy, results.Sat)
			if r := s.expect("unsat.cnf", results.Unsat); r.Verified != (step == "sbva") {
				t.Errorf("%+v", r)
			}
		})
	}
}

func TestWorkersRunMembers(t *testing.T) {
	n := cluster(t)
	n.configure(`solvers = ["gophersat", "symmetry+gophersat"]`)
	n.drop("pigeons.cnf", generate.Pigeonhole(14))
	n.worker("a")
	n.once()
	if r := n.expect("pigeons.cnf", results.Unsat); r.Solver != "symmetry+gophersat" || r.Worker != "a" {
		t.Errorf("%+v", r)
	}
}
