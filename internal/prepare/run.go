package prepare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"satfolio/internal/disk"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
	"satfolio/solvers"
)

// run is a member's step and then its solver. The slice in which the step ends
// stops there, as Prepared, so that the plan can weigh what it found.
type run struct {
	crew     *Crew
	member   *solvers.Solver
	options  solvers.RunOptions
	step     *preparation
	prepared bool
	process  *solvers.Process
}

func (r *run) Advance(ctx context.Context, slice time.Duration) solvers.Outcome {
	if !r.prepared {
		outcome := r.step.advance(ctx, slice)
		if r.prepared = outcome.Status == solvers.Prepared; r.prepared && !r.crew.claim(r.member, r.step.formula) {
			outcome.Status = solvers.Redundant
		}
		return outcome
	}
	if r.process == nil {
		options := r.options
		options.Proof = r.solversProof()
		var err error
		if r.process, err = r.crew.launcher.Start(r.member.Base, r.step.formula, options); err != nil {
			return solvers.Outcome{Status: solvers.Failed, Err: err}
		}
	}
	outcome := r.process.Advance(ctx, slice)
	switch {
	case !r.step.hasChanged():
	case outcome.Status == solvers.Suspended:
		outcome.Memory += r.step.formula.Memory()
	case outcome.Status == solvers.Satisfiable:
		r.mapModel(&outcome)
	case outcome.Status == solvers.Unsatisfiable && r.solversProof() != "":
		outcome.CPU += cpuOf(func() { outcome.Err = r.joinProofs() })
		if outcome.Err != nil {
			outcome.Status = solvers.Unproved
		}
	}
	return outcome
}

func (r *run) mapModel(outcome *solvers.Outcome) {
	outcome.Model = r.crew.formula.ModelFrom(r.step.formula, outcome.Model)
	if outcome.Err = r.crew.formula.Check(outcome.Model); errors.As(outcome.Err, new(*cnf.WrongModelError)) {
		outcome.Status, outcome.Err = solvers.Wrong, StepError{outcome.Err}
	} else if outcome.Err != nil {
		outcome.Status = solvers.Failed
	}
}

// solversProof is where the solver writes its part of the member's proof. Without the step's part it writes none.
func (r *run) solversProof() string {
	switch {
	case !r.step.hasChanged():
		return r.options.Proof
	case r.step.hasProof:
		return r.options.Proof + ".solver"
	}
	return ""
}

// joinProofs writes the step's proof and then the solver's, both as text.
func (r *run) joinProofs() error {
	joined, err := os.Create(r.options.Proof)
	if err != nil {
		return err
	}
	limited := disk.Proof{File: joined, Most: r.options.MaxProof}
	if err = appendProof(limited, r.step.options.Proof, cnf.Numbering{}); err == nil {
		err = appendProof(limited, r.solversProof(), r.step.formula.Numbering)
	}
	if err = errors.Join(err, joined.Close()); err != nil {
		_ = os.Remove(r.options.Proof)
		return fmt.Errorf("joining the step's proof to the solver's: %w", err)
	}
	return nil
}

func appendProof(to io.Writer, path string, numbering cnf.Numbering) error {
	part, err := os.Open(path)
	if err != nil {
		return err
	}
	defer part.Close()
	if err := proofs.Copy(to, part, numbering, true); err != nil {
		return err
	}
	_, err = io.WriteString(to, "\n") // a last line may lack its end
	return err
}

func (r *run) Close() {
	if !r.prepared {
		r.step.evict()
	} else if r.process != nil {
		r.process.Close()
		if proof := r.solversProof(); proof != r.options.Proof && proof != "" {
			_ = os.Remove(proof)
		}
	}
}
