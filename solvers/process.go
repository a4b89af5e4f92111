package solvers

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"satfolio/internal/disk"
	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
	"satfolio/solvers/internal/proc"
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
	Model        cnf.Model
	Err          error // the cause of any end but an answer
	// Formula is what a step has written, if anything, and Change the share of
	// the variables that it has in new clauses.
	Formula *cnf.Formula
	Change  float64
	// Refuted is a step's word, with Prepared or Redundant, that the formula is unsatisfiable.
	// It is given only in a run with a proof, whose solver is still to find that.
	Refuted bool
}

const (
	// pollEvery bounds how late memory, blocking and many threads are noticed.
	pollEvery = 100 * time.Millisecond
	// A run that has shown itself to be one busy thread, far from its memory limit,
	// is looked at only so often: waking up is most of what a long run costs us.
	calmPollEvery, calmMargin = 500 * time.Millisecond, 2 << 30
	// closeEnough is the shortfall for which a slice is not topped up.
	closeEnough = 500 * time.Microsecond
)

// Process is one run of a solver. It is for one goroutine at a time.
type Process struct {
	solver  *Solver
	formula *cnf.Formula
	options RunOptions
	folder  string // holds its own copy of the formula, if it has one
	// output takes what a step writes, unless outputPath is a real file.
	output     *os.File
	outputPath string

	tree   *proc.Tree
	reaped bool
	exit   syscall.WaitStatus
	used   time.Duration
	calm   bool

	pipes   []*os.File
	readers sync.WaitGroup
	printed atomic.Int64
	answer  answer.Parser
	stderr  complaints
	stated  [2]statements // by a checker, on standard output and error
}

// capture returns a pipe whose content goes to w. The reader ends when the
// last writer is closed, or past the limit on output.
func (p *Process) capture(w io.Writer) (*os.File, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	p.pipes = append(p.pipes, reader)
	p.readers.Go(func() {
		defer reader.Close()
		buffer, plain := make([]byte, 4096), answer.Colourless{To: w}
		for !p.flooded() {
			n, err := reader.Read(buffer)
			_, _ = plain.Write(buffer[:n])
			if p.printed.Add(int64(n)); err != nil {
				return
			}
		}
	})
	return writer, nil
}

func (p *Process) flooded() bool {
	return p.options.MaxOutput > 0 && p.printed.Load() > p.options.MaxOutput
}

// Advance lets the run use so much more CPU time, and suspends it. Time in
// which it is blocked counts too, so that a sleeper gives its core back.
func (p *Process) Advance(ctx context.Context, slice time.Duration) Outcome {
	writing := disk.BeginWriting()
	outcome := p.advance(ctx, slice)
	if outcome.Status == Suspended || outcome.Status == Unsatisfiable {
		if err := p.checkWriting(writing); err != nil {
			outcome.Status, outcome.Memory, outcome.Err = Unproved, 0, err
		}
	}
	outcome.Err = disk.Explain(outcome.Err)
	return outcome
}

func (p *Process) advance(ctx context.Context, slice time.Duration) Outcome {
	before := p.used
	var outcome Outcome
	timer := time.NewTimer(pollEvery)
	defer timer.Stop()
	for left := slice; ; {
		poll, err := p.watchProof()
		if err != nil {
			outcome.Status, outcome.Memory, outcome.Err = Unproved, 0, err
			return outcome
		} else if !p.calm {
			poll = min(poll, pollEvery)
		}
		p.tree.Resume()
		began, usedThen := time.Now(), p.used
		timer.Reset(min(left, poll))
		select {
		case <-p.tree.Exited():
		case <-ctx.Done():
		case <-timer.C:
		}
		if p.tree.HasExited() {
			break
		}
		now := p.tree.Usage()
		now.CPU = max(now.CPU, p.used)
		// A timer that is far overdue means that this process was stopped, which is not the run's time.
		if waited := min(time.Since(began), min(left, poll)+pollEvery); now.Asleep && now.CPU-usedThen < waited/20 {
			outcome.Blocked += waited
		}
		p.calm = !p.solver.mayFork && !now.Asleep && now.Threads == 1 && (p.options.MaxMemory == 0 || now.Memory+calmMargin < p.options.MaxMemory)
		// The clock of a running process moves in ticks of up to 10 ms; that of a
		// stopped one is exact. So stop, read, and top up if it fell short.
		suspend := left <= poll || ctx.Err() != nil || slice-(now.CPU-before)-outcome.Blocked <= closeEnough
		if suspend {
			p.tree.Suspend()
			now.CPU = max(p.used, p.tree.CPU())
		}
		if p.output != nil {
			now.Memory += p.outputSize()
		}
		p.used, outcome.Memory = now.CPU, now.Memory
		outcome.CPU = p.used - before
		left = slice - outcome.CPU - outcome.Blocked
		if p.used >= pollEvery {
			p.tree.OfferToOOMKiller()
		}
		switch {
		case p.options.MaxMemory > 0 && now.Memory > p.options.MaxMemory:
			p.Close()
			outcome.Status, outcome.Memory = OutOfMemory, 0
			outcome.Err = fmt.Errorf("it needs more than the %d MiB that a run may have (--run-memory)", p.options.MaxMemory>>20)
			return outcome
		case p.flooded() || p.tree.HasExited():
		case suspend && (left <= closeEnough || ctx.Err() != nil):
			return outcome
		default:
			continue
		}
		break
	}
	p.used = max(p.used, p.tree.CPU())
	p.kill()
	defer p.removeFiles()
	outcome.CPU, outcome.Memory = p.used-before, 0
	if outcome.Status, outcome.Err = p.verdict(); outcome.Status != Satisfiable && outcome.Status != Wrong {
		if _, err := p.watchProof(); err != nil {
			outcome.Status, outcome.Err = Unproved, err
		}
	}
	switch outcome.Status {
	case Satisfiable:
		outcome.Model = p.answer.Model
	case Prepared:
		outcome.Refuted = p.stepRefutes()
		if outcome.Formula, outcome.Err = p.readPrepared(); outcome.Err != nil {
			outcome.Status = Failed
		}
	}
	return outcome
}

// Close ends the run and all its children. It may be called more than once.
func (p *Process) Close() {
	p.kill()
	p.removeFiles()
}

func (p *Process) kill() {
	if p.reaped {
		return
	}
	p.reaped, p.exit = true, p.tree.Kill()
	// A child that escaped every search could hold the pipes open for ever.
	for _, pipe := range p.pipes {
		_ = pipe.SetReadDeadline(time.Now().Add(2 * time.Second))
	}
	p.readers.Wait()
}
