// Package builtin holds the solvers that ship inside the binary. Each runs in a
// process of its own, reads a clean copy without repeats, and speaks the competition format.
//
// May import: internal/formula/answer, internal/formula/cnf
package builtin

import (
	"fmt"
	"io"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
)

type verdict int

// The values are the competition's exit codes.
const (
	unknown       verdict = 0
	satisfiable   verdict = 10
	unsatisfiable verdict = 20
)

// A search returns, with satisfiable, a value for each variable of the problem.
// Seed 0 asks for the solver's own default.
type search func(p *problem, seed uint64) (verdict, []bool)

var searches = map[string]search{"gophersat": gophersat, "walk": walk}

// Run solves the formula on in with the named solver and returns its exit code.
// Only gophersat may be given the path for a proof.
func Run(name string, seed uint64, in io.Reader, out io.Writer, proof string) (int, error) {
	solve, known := searches[name]
	if !known {
		return 1, fmt.Errorf("no built-in solver is called %q", name)
	}
	p, err := readProblem(in)
	if err != nil {
		return 1, err
	} else if proof != "" {
		return p.prove(seed, out, proof)
	}
	result, values := solve(p, seed)
	return p.answer(out, result, values)
}

func (p *problem) answer(out io.Writer, result verdict, values []bool) (int, error) {
	if result == unknown {
		_, err := io.WriteString(out, "s UNKNOWN\n")
		return int(result), err
	}
	return int(result), answer.Write(out, result == satisfiable, p.model(values), cnf.Same{Variables: p.originalVariables})
}
