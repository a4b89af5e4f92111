package prepare

import (
	"context"
	"time"

	"satfolio/portfolio"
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
	solver   portfolio.Run
}

func (r *run) Advance(ctx context.Context, slice time.Duration) solvers.Outcome {
	if !r.prepared {
		outcome := r.step.advance(ctx, slice)
		if r.prepared = outcome.Status == solvers.Prepared; r.prepared && !r.crew.claim(r.member, r.step.digest()) {
			outcome.Status = solvers.Redundant
		}
		return outcome
	}
	if r.solver == nil {
		solver, err := r.startSolver()
		if err != nil {
			return solvers.Outcome{Status: solvers.Failed, Err: err}
		}
		r.solver = solver
	}
	return r.solver.Advance(ctx, slice)
}

func (r *run) startSolver() (portfolio.Run, error) {
	if r.step.rewritten != nil {
		return startOnRewritten(r.step, r.member.Base, r.options)
	}
	return r.crew.launcher.Start(r.member.Base, r.crew.formula, r.options)
}

func (r *run) Close() {
	if !r.prepared {
		r.step.evict()
	} else if r.solver != nil {
		r.solver.Close()
	}
}
