package main

import (
	"os"
	"strings"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// underFileLimit runs satfolio with files of up to 256 KiB, and joins its two outputs.
func (s *site) underFileLimit(arguments string) (output string, code int) {
	output, command := s.call(nil, "sh", "-c", "ulimit -f 512; exec satfolio -q -n 2>&1 "+arguments)
	return output, command.ProcessState.ExitCode()
}

// aboveFileLimit adds clauses that are easy to satisfy.
func aboveFileLimit(f generate.Formula) generate.Formula {
	large := generate.Formula{Variables: f.Variables + 24_000}
	for v := f.Variables + 1; v+2 <= large.Variables; v++ {
		large.Clauses = append(large.Clauses, []int{v, -(v + 1), v + 2})
	}
	large.Clauses = append(large.Clauses, f.Clauses...)
	return large
}

func TestAFormulaAboveTheFileLimitIsSolved(t *testing.T) {
	t.Parallel()
	for _, solver := range []string{"gophersat", "cadical"} {
		t.Run(solver, func(t *testing.T) {
			if solver == "cadical" {
				testkit.Need(t, solver)
			}
			s := newSite(t)
			s.configure(`solvers = ["` + solver + `"]`)
			s.drop("sat.cnf", aboveFileLimit(easySat))
			s.drop("unsat.cnf", aboveFileLimit(easyUnsat))
			if out, code := s.underFileLimit("in/sat.cnf"); code != 10 {
				t.Errorf("exit code %d, with %q", code, out)
			}
			if out, code := s.underFileLimit("in/unsat.cnf p.drat --core core.cnf"); out != "s UNSATISFIABLE\n" {
				t.Errorf("exit code %d, with %q", code, out)
			}
			if out, code := s.output("check", "in/unsat.cnf", "p.drat"); code != 0 {
				t.Errorf("the proof: %s", out)
			}
			if out, code := s.output("core.cnf"); code != 20 {
				t.Errorf("the core: %s", out)
			}
		})
	}
}

func TestTheFileLimitIsNamedWhereItIsInTheWay(t *testing.T) {
	t.Parallel()
	const flood = `yes "1 2 0" | head -c 300000 >"$2"; `
	s := newSite(t)
	s.configure(s.solver("killed", flood, "{proof}") + s.solver("heedless", `trap "" XFSZ; `+flood+denier, "{proof}"))
	s.drop("small.cnf", easyUnsat)
	s.drop("large.cnf", aboveFileLimit(easyUnsat))
	s.drop("wide.cnf", generate.Formula{Variables: 60_000, Clauses: [][]int{{1}}})
	for _, arguments := range []string{
		"in/small.cnf p.drat --solvers=killed", "in/small.cnf p.drat --solvers=heedless",
		"in/large.cnf --solvers=heedless", "in/wide.cnf --no-witness=false >model",
	} {
		out, code := s.underFileLimit(arguments)
		if _, err := os.Stat(s.path("p.drat")); code != 1 || !strings.Contains(out, "256 KiB on a file (ulimit -f)") || err == nil {
			t.Errorf("%s: exit code %d, with %q; the proof: %v", arguments, code, out, err)
		}
	}
}
