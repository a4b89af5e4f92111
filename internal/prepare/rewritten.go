package prepare

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"satfolio/internal/disk"
	"satfolio/internal/formula/cnf"
	"satfolio/solvers"
)

// StepError is that of a model which fits the step's formula, but not the user's.
type StepError struct{ error }

func (e StepError) Unwrap() error { return e.error }

// onRewritten is a solver's run on what a step has written. The launcher takes any formula for
// a job's own. So this holds the only such process, and hands on its answer in the job's numbers.
type onRewritten struct {
	step    *preparation
	options solvers.RunOptions // the member's
	process *solvers.Process
	// proof is the solver's part of the member's. Without the step's part it writes none.
	proof cnf.File[cnf.Rewritten]
}

func startOnRewritten(step *preparation, solver *solvers.Solver, options solvers.RunOptions) (r *onRewritten, err error) {
	r = &onRewritten{step: step, options: options}
	if step.proof != "" {
		r.proof = cnf.File[cnf.Rewritten](options.Proof + ".solver")
	}
	options.Proof = string(r.proof)
	r.process, err = step.crew.launcher.Start(solver, step.rewritten.Copy, options)
	return r, err
}

func (r *onRewritten) Advance(ctx context.Context, slice time.Duration) solvers.Outcome {
	outcome := r.process.Advance(ctx, slice)
	switch {
	case outcome.Status == solvers.Suspended:
		outcome.Memory += r.step.rewritten.Copy.Memory()
	case outcome.Status == solvers.Satisfiable:
		outcome.Model, outcome.Err = r.step.rewritten.OriginalModel(cnf.Model[cnf.Rewritten](outcome.Model))
		if errors.As(outcome.Err, new(*cnf.WrongModelError)) {
			outcome.Status, outcome.Err = solvers.Wrong, StepError{outcome.Err}
		} else if outcome.Err != nil {
			outcome.Status = solvers.Failed
		}
	case outcome.Status == solvers.Unsatisfiable && r.proof != "":
		outcome.CPU += cpuOf(func() { outcome.Err = r.joinProofs() })
		if outcome.Err != nil {
			outcome.Status = solvers.Unproved
		}
	}
	return outcome
}

func (r *onRewritten) joinProofs() error {
	joined, err := os.Create(r.options.Proof)
	if err != nil {
		return err
	}
	err = r.step.rewritten.JoinProofs(disk.Proof{File: joined, Most: r.options.MaxProof}, r.step.proof, r.proof)
	if err = errors.Join(err, joined.Close()); err != nil {
		_ = os.Remove(r.options.Proof)
		return fmt.Errorf("joining the step's proof to the solver's: %w", err)
	}
	return nil
}

func (r *onRewritten) Close() {
	if r.process.Close(); r.proof != "" {
		_ = os.Remove(string(r.proof))
	}
}
