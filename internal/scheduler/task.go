package scheduler

import (
	"context"
	"errors"
	"fmt"
	"time"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/learner"
)

// ErrStopped is the cause in the reports of jobs that the scheduler's end cut short.
var ErrStopped = errors.New("stopped")

// ErrInterrupted cancels a job that will get no other try. Like one at its deadline, it keeps an UNSAT whose checks are not over.
var ErrInterrupted = fmt.Errorf("%w by its caller", ErrStopped)

// Task is a formula to solve.
type Task struct {
	// Name is a path as package spelling writes it or, with Terms and Checks, any text.
	Name string
	// ID is what a daemon's clients know the job by.
	ID string
	// Terms, if nil, are those that the settings give to Name.
	Terms *configs.Terms
	// Checks, if nil, are those that the settings give to Name.
	Checks *Checks
	// Suspect tasks were in progress at several crashes. They go last, and one at
	// a time, so that the next crash points at one of them.
	Suspect bool
	// Read parses the formula with the given options. It may be called again if
	// memory was short.
	Read func(ctx context.Context, options dimacs.Options) (*cnf.Formula, error)
	// Started, if set, is called on the scheduler's goroutine before the first run.
	Started func(*cnf.Formula, learner.Schedule)
	// Done is called exactly once. The job keeps its place until it returns.
	Done func(Report)
	// Studied, if set, gets the fuller observation after runs that were made to learn from.
	Studied func(learner.Observation)
	// Rehearsal is set for a formula that is solved only to learn from.
	Rehearsal *Rehearsal
}

// Checks say how an UNSAT answer is to be backed.
type Checks configs.Checks

// VerifiesProof is true if the built-in checker is to have a proof.
func (c Checks) VerifiesProof() bool { return c.Unsat == results.ByProof || c.Core || c.Require }

// Proving is true if runs write proofs.
func (c Checks) Proving() bool { return c.Proof || c.VerifiesProof() }

// KeepsDSR is true if a proof is kept that need not be DRAT.
func (c Checks) KeepsDSR() bool { return c.Proof && c.Format == results.DSR }

// Rehearsal is a job that gets one core until its answer, so that its cost can be compared.
type Rehearsal struct {
	// Study is the CPU time for idle runs after the answer, in place of the usual budget.
	Study time.Duration
	// Plain leaves out the members' variants.
	Plain bool
	// Ended is called last, after Done and Studied.
	Ended func()
}

// ReadSafely keeps a fault in a decompressor from taking other jobs with it.
func (t Task) ReadSafely(ctx context.Context, options dimacs.Options) (formula *cnf.Formula, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			formula, err = nil, fmt.Errorf("internal error while reading: %v", fault)
		}
	}()
	return t.Read(ctx, options)
}

// Report is the end of a task.
type Report struct {
	state.Entry
	// Err is why the task was cancelled, or the error of Read if that was no
	// verdict on the formula. The Result is then only what is known so far.
	Err error
	// Studying is true if runs to learn from follow.
	Studying bool
	// Setup and Checks are what the job ran under.
	Setup  *Setup
	Checks Checks
}
