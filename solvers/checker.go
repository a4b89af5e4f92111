package solvers

import (
	"errors"
	"fmt"
)

// FindChecker returns a DRAT checker, to be run like a solver. Its command names
// {cnf} and {proof}. A run ends as Unsatisfiable if it accepts the proof and as
// Wrong if it turns the proof down.
func FindChecker(command []string) (*Solver, error) {
	a := recipe{name: "proof-checker", program: command[0], args: command[1:], custom: true, checker: true}.locate()
	if a.Solver == nil {
		return nil, errors.New("the proof-checker was not found: " + a.Advice)
	}
	return a.Solver, nil
}

// checkerVerdict goes by the exit code, and by "s NOT VERIFIED" for the
// checkers that always exit with 0.
func (p *Process) checkerVerdict(lastWords string) (Status, error) {
	const couldNotRun = 126 // and above, by the shell's convention
	switch code := p.exit.ExitStatus(); {
	case code >= couldNotRun:
		return Failed, fmt.Errorf("it ended with exit code %d%s", code, lastWords)
	case code != 0 || p.answer.denied:
		return Wrong, fmt.Errorf("the checker turned its proof down (exit code %d%s)", code, lastWords)
	}
	return Unsatisfiable, nil
}
