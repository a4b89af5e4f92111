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
				check := exec.Command("satfolio", "check", formula, "said")
				check.Dir, check.Env = s.folder, s.env
				out, _ := check.CombinedOutput()
				if code := check.ProcessState.ExitCode(); code != wantCode || !strings.Contains(string(out), want) {
					t.Errorf("%s: want %q, got exit code %d with %s", formula, want, code, out)
				}
			}
		})
	}
}
