package solvers

import (
	"fmt"
	"time"

	"satfolio/internal/formula/cnf"
)

// Status is how a slice of a run ended.
type Status int

const (
	// Suspended means that there is no answer yet and the run can go on.
	Suspended Status = iota
	// Satisfiable comes with a model that has been checked against the formula.
	Satisfiable
	// Unsatisfiable is the solver's word alone.
	Unsatisfiable
	// GaveUp means that the solver ended by itself, saying that it does not know.
	GaveUp
	// Failed means a crash, or output that is no answer.
	Failed
	// OutOfMemory means that the run passed its memory limit or was killed for memory.
	OutOfMemory
	// Wrong means a model that is none or, from a checker, a proof that is none.
	Wrong
	// Prepared means that a step has ended well. A member's run goes on from there.
	Prepared
	// Redundant means that a member's step left it clauses that its solver has anyway.
	Redundant
	// Unproved means that the run's proof passed a limit or, from a checker, that it is cut off or in another format.
	Unproved
)

// Outcome is what one slice of a run brought.
type Outcome struct {
	Status Status
	// CPU is the time that the run and its children used in this slice, and
	// Blocked the time in which none of them wanted any.
	CPU, Blocked time.Duration
	Memory       int64 // resident bytes, children included
	Model        cnf.Model[cnf.Dense]
	Err          error // the cause of any end but an answer
	// Formula is what a step has written, if anything, and Change the share of
	// the variables that it has in new clauses.
	Formula *cnf.Formula
	Change  float64
	// Refuted is a step's word, with Prepared or Redundant, that the formula is unsatisfiable.
	// It is given only in a run with a proof, whose solver is still to find that.
	Refuted bool
}

func failure(status Status, format string, args ...any) Outcome {
	return Outcome{Status: status, Err: fmt.Errorf(format, args...)}
}
