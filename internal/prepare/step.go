package prepare

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/rewritten"
	"satfolio/solvers"
)

// preparation is one step on one formula. Whichever of its members has a turn advances it.
type preparation struct {
	crew    *Crew
	step    *solvers.Solver
	options solvers.RunOptions

	mutex   sync.Mutex
	process *solvers.Process
	// end is Suspended until the step is over, and then what each member is told.
	end solvers.Outcome
	// rewritten is nil if nothing changed, and proof is empty unless it shows the change.
	rewritten *rewritten.Formula
	proof     cnf.File[cnf.Dense]
}

func newPreparation(crew *Crew, step *solvers.Solver, options solvers.RunOptions) *preparation {
	if options.Default = true; options.Proof != "" {
		options.Proof += ".step"
	}
	return &preparation{crew: crew, step: step, options: options}
}

func (p *preparation) advance(ctx context.Context, slice time.Duration) (outcome solvers.Outcome) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.end.Status != solvers.Suspended {
		return p.end
	}
	var err error
	if p.process == nil {
		p.process, err = p.crew.launcher.Start(p.step, p.crew.formula, p.options)
	}
	if err == nil {
		// Reading and comparing the step's formula is our work, but the job's time.
		ours := cpuOf(func() {
			if outcome = p.process.Advance(ctx, slice); outcome.Status == solvers.Prepared {
				outcome.Change, err = p.adopt(outcome.Formula)
			}
		})
		if outcome.Status == solvers.Suspended {
			return outcome
		}
		outcome.CPU, outcome.Formula = outcome.CPU+ours, nil
		if outcome.Refuted {
			outcome.Change = 1 // as if it had written the empty clause
		}
	}
	if err != nil {
		outcome.Status, outcome.Err = solvers.Failed, err
	}
	if outcome.Err != nil {
		outcome.Err = fmt.Errorf("the step %s failed: %w", p.step.Name, outcome.Err)
	}
	p.process, p.end = nil, solvers.Outcome{Status: outcome.Status, Change: outcome.Change, Refuted: outcome.Refuted, Err: outcome.Err}
	return outcome
}

// adopt takes what the step has written, if that has any new clause.
func (p *preparation) adopt(written *cnf.Formula) (change float64, err error) {
	if written == nil {
		return 0, nil
	}
	formula := rewritten.New(p.crew.formula, written)
	if change, err = formula.Change(); change == 0 || err != nil {
		written.Close()
		return 0, err
	}
	if _, missing := os.Stat(p.options.Proof); missing == nil {
		p.proof = cnf.File[cnf.Dense](p.options.Proof)
	}
	p.rewritten = formula
	return change, nil
}

// digest is that of the clauses which the members' solvers get.
func (p *preparation) digest() string {
	if p.rewritten != nil {
		return p.rewritten.Copy.Digest
	}
	return p.crew.formula.Digest
}

// evict ends a step that is suspended. It starts over if it is wanted again.
func (p *preparation) evict() {
	if !p.mutex.TryLock() { // another member is advancing it
		return
	}
	defer p.mutex.Unlock()
	if p.process != nil {
		p.process.Close()
		p.process = nil
	}
}

func (p *preparation) close() {
	if p.evict(); p.rewritten != nil {
		p.rewritten.Copy.Close()
	}
	if p.options.Proof != "" {
		_ = os.Remove(p.options.Proof)
	}
}

// cpuOf returns the CPU time that this goroutine spends on some work.
func cpuOf(work func()) time.Duration {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before, after unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &before)
	work()
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &after)
	return time.Duration(after.Nano() - before.Nano())
}
