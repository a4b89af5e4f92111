package solvers

import (
	"io"

	"satfolio/internal/formula/cnf"
)

// A role is what a program is run as: asSolver, asStep, asChecker or asOwnChecker, each in
// the file of that name. It says what a run gets, and who judges its end.
type role func(request) (wiring, error)

// request is a run that is about to start.
type request struct {
	solver  *Solver
	formula *cnf.Formula
	options RunOptions
	folder  string // its own, if it needs files and one could be made
}

// wiring is what a role gives a run.
type wiring struct {
	// input is on standard input, and behind {cnf}.
	input *cnf.Formula
	// linkWillDo is true if {cnf} need not be a real file.
	linkWillDo bool
	// moreArgs follow those of its recipe.
	moreArgs []string
	// outputs are its descriptors from 1 up. As with exec.Cmd, a file is passed as it is, and
	// a writer that stands twice has one pipe. A file is closed with the run.
	outputs []io.Writer
	// out stands for {out}.
	out string
	// proof, if any, is a file that it writes to a disk, and product one that counts as its memory.
	proof, product string
	judge          judge
}

// judge takes what one run prints, and says what its end means.
type judge interface {
	// verdict is asked only if the program has exited by itself.
	verdict(exitCode int) Outcome
	lastWords() string
}
