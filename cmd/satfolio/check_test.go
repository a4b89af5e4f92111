package main

import (
	"os/exec"
	"strings"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// Exit code 1 says that a solver lied, so no honest output may get it.
func TestCheckReadsTheOutputOfRealSolvers(t *testing.T) {
	t.Parallel()
	const model, models, proof, noModel, noProof = "c verified a model\n", " models", "c verified a DRAT proof\n", "no model to check", "no proof to check"
	for _, c := range []struct{ command, sat, unsat string }{
		{"cadical $0", model, noProof},
		{"cadical -q --color $0", model, noProof},
		{"cadical -v $0 -", model, proof},
		{"cadical -q $0 -", model, proof},
		{"cadical --no-binary $0 -", model, proof},
		{"minisat $0", noModel, noProof},
		{"minisat $0 /dev/stdout", model, noProof},
		{"minisat -verb=0 $0 /dev/stdout", model, noProof},
		{"minisat $0 result >log; cat result", model, noProof},
		{"picosat $0", model, noProof},
		{"picosat -v -v $0", model, noProof},
		{"picosat --all $0", models, "neither"},
		{"picosat -R rup $0 >log; cat rup log", model, proof},
		{"cryptominisat5 $0", model, noProof},
		{"cryptominisat5 --verb 0 --maxsol 1000 $0", models, noProof},
		{"cryptominisat5 --verb 0 $0 frat >log; cat frat log", model, "FRAT"},
		{"clasp $0", model, noProof},
		{"clasp --verbose=0 -n 0 $0", models, noProof},
		{"clasp --verbose=3 --stats=2 -n 2 $0", models, noProof},
		{"clasp -q $0", noModel, noProof},
		{"z3 -dimacs $0", model, noProof},
		{"z3 -dimacs -v:2 -st $0", model, noProof},
	} {
		t.Run(c.command, func(t *testing.T) {
			testkit.Need(t, strings.Fields(c.command)[0])
			s := newSite(t)
			testkit.Write(t, s.path("sat.cnf"), generate.Factoring(221, 5).DIMACS())
			testkit.Write(t, s.path("unsat.cnf"), generate.Pigeonhole(4).DIMACS())
			for formula, want := range map[string]string{"sat.cnf": c.sat, "unsat.cnf": c.unsat} {
				solver := exec.Command("sh", "-c", c.command, formula)
				solver.Dir = s.folder
				said, _ := solver.CombinedOutput() // solvers answer with their exit code
				testkit.Write(t, s.path("said"), said)
				wantCode := exitUndecided
				if want == model || want == models || want == proof {
					wantCode = 0
				}
				if out, code := s.checked(formula, "said"); code != wantCode || !strings.Contains(out, want) {
					t.Errorf("%s: want %q, got exit code %d with %s", formula, want, code, out)
				}
			}
		})
	}
}

func TestCheckReadsDSRInTheUsersNumbers(t *testing.T) {
	t.Parallel()
	const (
		cube = "10 20 30 0\n10 20 -30 0\n10 -20 30 0\n10 -20 -30 0\n-10 20 30 0\n-10 20 -30 0\n-10 -20 30 0\n-10 -20 -30 0\n"
		flip = "10 10 10 10 -10 20 30 30 20"
	)
	s := newSite(t)
	testkit.Write(t, s.path("a.cnf"), []byte("p cnf 90000 9\n7 90000 0\n"+cube))
	for _, c := range []struct {
		proof, want string
		code        int
	}{
		{flip + " 0\na\x28\x00a\x00", "c verified a DSR proof\nc the core has 8 of the 9 clauses\np cnf 90000 8\n" + cube, 0},
		{"c\n" + flip + " 7 -9 0\n20 0\n", `a.dsr: line 2 of the proof adds "10 0", but its witness turns "7 90000 0" into "-9 90000 0"`, exitRefused},
		{flip + " 7 0\n20 0\n", "a.dsr: line 1 of the proof: the last pair of its witness has only the literal 7", exitUndecided},
	} {
		testkit.Write(t, s.path("a.dsr"), []byte(c.proof))
		if out, code := s.checked("a.cnf", "a.dsr", "--core=-"); code != c.code || !strings.Contains(out, c.want) {
			t.Errorf("%q: want %q, got exit code %d with %s", c.proof, c.want, code, out)
		}
	}
}

func TestCheckAcceptsTheProofsOfSatsuma(t *testing.T) {
	t.Parallel()
	testkit.Optional(t, "satsuma", "cadical")
	s := newSite(t)
	for name, f := range map[string]generate.Formula{
		"pigeons": generate.Pigeonhole(12).Shuffled(1), "Ramsey": generate.Ramsey(9, 3, 4), "Tseitin": generate.Tseitin(1, 20, 1),
	} {
		testkit.Write(t, s.path("a.cnf"), f.DIMACS())
		for _, form := range []string{"", "--bsr"} {
			prove := exec.Command("sh", "-c", "satsuma fix a.cnf $0 --proof-file head --out-file b.cnf; cadical -q b.cnf tail; cat head tail >a.dsr", form)
			prove.Dir = s.folder
			testkit.Must(t, prove.Run())
			if out, code := s.checked("a.cnf", "a.dsr"); code != 0 || !strings.Contains(out, "a DSR proof") {
				t.Errorf("%s %s: exit code %d with %s", name, form, code, out)
			}
		}
	}
}

// checked returns both streams of satfolio check, and its exit code.
func (s *site) checked(args ...string) (string, int) {
	check := exec.Command("satfolio", append([]string{"check"}, args...)...)
	check.Dir, check.Env = s.folder, s.env
	out, _ := check.CombinedOutput()
	return string(out), check.ProcessState.ExitCode()
}
