package main

import (
	"os"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestSecondOpinion(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["gophersat", "walk", "other"]` + s.solver("other", honest))
	s.drop("a.cnf", easyUnsat)
	s.once()
	if r := s.expect("a.cnf", results.Unsat); r.Verified {
		t.Errorf("%+v", r)
	}
	s.drop("b.cnf", easyUnsat)
	s.once("--check-unsat=second", "--policy=single:other")
	if r := s.expect("b.cnf", results.Unsat); r.Cached || !r.Verified || r.Verification != "second" || r.Solver != "other" || r.ConfirmedBy != "gophersat" {
		t.Errorf("%+v", r)
	}
	s.drop("alone.cnf", distinctUnsat(0))
	s.once("--check-unsat=second", "--solvers=gophersat,walk")
	if r := s.expect("alone.cnf", results.Unsat); r.Verified || !strings.Contains(r.Warnings[0], "no second solver") {
		t.Errorf("%+v", r)
	}
}

func TestALiarIsSetAsideAndItsAnswersWithdrawn(t *testing.T) {
	t.Parallel()
	for route, flags := range map[string][]string{
		"second opinion": {"--check-unsat=second", "--policy=single:liar"},
		"full feedback":  {"--feedback=full"},
		"wrong model":    {"--policy=parallel", "--cores=1"},
		"stored claim":   {"--cache=false", "--policy=single:late"},
	} {
		t.Run(route, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.configure(`solvers = ["liar", "late"]` + s.solver("liar", `[ -e models ] && printf 's SATISFIABLE\nv -1 -2 0\n' && exit 10; `+denier) + s.solver("late", "sleep 0.2; "+honest))
			earlier, trap := generate.Trivial(4), generate.Trivial(8)
			s.drop("earlier.cnf", earlier)
			s.once("--solvers=liar")
			s.expect("earlier.cnf", results.Unsat)

			switch route {
			case "wrong model":
				testkit.Write(t, s.path("models"), nil)
			case "stored claim":
				trap = earlier
			}
			s.drop("trap.cnf", trap)
			p := s.start(append([]string{"run"}, flags...)...)
			p.awaitEvent("solver_distrusted", `"level":"error"`)
			p.stop()
			s.once()
			s.checkAnswer("earlier.cnf", earlier, results.Sat)
			s.checkAnswer("trap.cnf", trap, results.Sat)
			if list, _ := s.output("solvers"); !strings.Contains(list, "set aside") {
				t.Error(list)
			}
			if list, code := s.output("solvers", "--trust", "liar"); code != 0 || strings.Contains(list, "set aside") {
				t.Error(list)
			}
		})
	}
}

func TestAnUndecidedCheckerNeitherVerifiesNorConvicts(t *testing.T) {
	t.Parallel()
	for body, words := range map[string]string{
		`printf '\rs TIMEOUT\n'`:             "s TIMEOUT",
		`echo c MEMOUT`:                      "c MEMOUT",
		`echo usage: check CNF >&2`:          "usage",
		`echo s NOT VERIFIED; kill -ABRT $$`: "signal 6",
	} {
		s := newSite(t)
		s.configure(`solvers = ["prover"]` + "\nproof = true" + s.solver("prover", `echo 0 >"$2"; `+denier, "{proof}"))
		s.drop("a.cnf", easyUnsat)
		p := s.once("--proof-checker=" + testkit.Script(t, s.path("check.sh"), body) + " {cnf} {proof}")
		if r := s.expect("a.cnf", results.Unsat); r.Verified || !strings.Contains(strings.Join(r.Warnings, " "), words) || len(p.events("solver_distrusted", "")) > 0 {
			t.Errorf("%s: %+v", body, r)
		}
	}
}

func TestKissatWithDratTrim(t *testing.T) {
	t.Parallel()
	testkit.Optional(t, "kissat", "drat-trim")
	s := newSite(t)
	s.configure(`solvers = ["kissat"]` + "\nproof = true")
	formulas := map[string]generate.Formula{"false.cnf": {Clauses: [][]int{{}}}, "pigeons.cnf": generate.Pigeonhole(5)}
	for name, f := range formulas {
		s.drop(name, f)
	}
	s.once("--proof-checker=drat-trim {cnf} {proof}")
	for name := range formulas {
		if r := s.expect(name, results.Unsat); !r.Verified || r.Verification != results.ByProof {
			t.Errorf("%+v", r)
		}
	}
}

func TestProofs(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "cadical")
	s := newSite(t)
	checker := func(body string) string {
		return "--proof-checker=" + testkit.Script(t, s.path("check.sh"), body) + " {cnf} {proof}"
	}
	s.configure(`solvers = ["gophersat", "cadical", "forger"]` + "\nproof = true" + s.solver("forger", `echo forged >"$2"; `+denier, "{proof}"))
	s.fails("no solver in use can write a DRAT proof", "run", "--solvers=walk")

	s.drop("plain.cnf", generate.Pigeonhole(5))
	s.drop("sat.cnf", easySat)
	s.once("--solvers=gophersat,cadical")
	if r := s.expect("plain.cnf", results.Unsat); r.Verified || r.Solver != "cadical" || r.Proof != "plain.cnf.drat" || s.expect("sat.cnf", results.Sat).Proof != "" {
		t.Errorf("%+v", r)
	}
	// Binary DRAT ends with the addition of the empty clause.
	if proof, _ := os.ReadFile(s.path("out/plain.cnf.drat")); len(proof) < 100 || !strings.Contains(string(proof), "\x00a\x00") {
		t.Errorf("the proof is %q", proof)
	}

	s.drop("checked.cnf", generate.Pigeonhole(5))
	s.once("--solvers=cadical", checker(`grep -q '^p cnf 30' "$1" && [ -s "$2" ]`))
	if r := s.expect("checked.cnf", results.Unsat); r.Verification != "proof" || r.Cached {
		t.Errorf("%+v", r)
	}

	s.drop("unchecked.cnf", generate.Pigeonhole(4))
	s.once("--solvers=cadical", checker(`no-such-program`))
	if r := s.expect("unchecked.cnf", results.Unsat); r.Verified || !strings.Contains(r.Warnings[0], "not checked") {
		t.Errorf("%+v", r)
	}

	s.drop("forged.cnf", easyUnsat)
	p := s.once("--policy=single:forger", checker(`grep -q forged "$2" && echo s NOT VERIFIED; exit 0`))
	if s.expect("forged.cnf", results.Error); len(p.events("solver_distrusted", "forger")) != 1 {
		t.Error("the forger was not caught")
	}
	s.once()
	s.expect("forged.cnf", results.Unsat)

	testkit.Write(t, s.path("one.cnf"), easyUnsat.DIMACS())
	_, code := s.output("solve", "one.cnf")
	if left, _ := os.ReadDir(s.path("state/proofs")); len(left) > 0 || code != 20 {
		t.Errorf("exit code %d, and %v left over", code, left)
	}
	if _, err := os.Stat(s.path("one.cnf.drat")); err != nil {
		t.Error(err)
	}
}
