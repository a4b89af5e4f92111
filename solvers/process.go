package solvers

import (
	"context"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"satfolio/internal/disk"
	"satfolio/internal/formula/answer"
	"satfolio/solvers/internal/proc"
)

const (
	// pollEvery bounds how late memory, blocking and many threads are noticed.
	pollEvery = 100 * time.Millisecond
	// A run that has shown itself to be one busy thread, far from its memory limit,
	// is looked at only so often: waking up is most of what a long run costs us.
	calmPollEvery, calmMargin = 500 * time.Millisecond, 2 << 30
	// fastestProof is the bytes per nanosecond that a run may be expected to write, at most.
	fastestProof = 2
)

// Process is one run of a program, which it holds to its limits. It is for one goroutine at a time.
type Process struct {
	wiring  wiring
	options RunOptions
	folder  string // its own, if it has one

	tree         *proc.Tree
	calm, reaped bool
	exit         syscall.WaitStatus

	pipes   []*os.File
	readers sync.WaitGroup
	printed atomic.Int64
}

// Advance lets the run use so much more CPU time, and suspends it. Time in
// which it is blocked counts too, so that a sleeper gives its core back.
func (p *Process) Advance(ctx context.Context, slice time.Duration) Outcome {
	writing, spent := disk.BeginWriting(), p.tree.NewSlice(slice)
	outcome := p.watch(ctx, spent)
	if p.wiring.proof != "" && (outcome.Status == Suspended || outcome.Status == Unsatisfiable) {
		if err := writing.Check(p.wiring.proof); err != nil {
			outcome = p.dropProof(err)
		}
	}
	outcome.CPU, outcome.Blocked, outcome.Err = spent.CPU, spent.Blocked, disk.Explain(outcome.Err)
	return outcome
}

// watch runs a slice in stretches, and looks at the limits between them.
func (p *Process) watch(ctx context.Context, slice *proc.Slice) Outcome {
	for {
		stretch, err := p.proofAllows()
		if err != nil {
			return p.dropProof(err)
		} else if !p.calm {
			stretch = min(stretch, pollEvery)
		}
		now, exited := slice.Run(ctx, stretch)
		if exited {
			return p.conclude(slice)
		}
		p.calm = now.Steady && (p.options.MaxMemory == 0 || now.Memory+calmMargin < p.options.MaxMemory)
		switch memory := now.Memory + sizeOf(p.wiring.product); {
		case p.options.MaxMemory > 0 && memory > p.options.MaxMemory:
			p.Close()
			return failure(OutOfMemory, "it needs more than the %d MiB that a run may have (--run-memory)", p.options.MaxMemory>>20)
		case p.flooded() || p.tree.HasExited():
			return p.conclude(slice)
		case slice.Over:
			return Outcome{Status: Suspended, Memory: memory}
		}
	}
}

// conclude ends the run. A model needs no proof, but any other end stands and falls with it.
func (p *Process) conclude(slice *proc.Slice) Outcome {
	slice.Settle()
	p.kill()
	defer p.Close()
	outcome := p.verdict()
	if _, err := p.proofAllows(); err != nil && outcome.Status != Satisfiable && outcome.Status != Wrong {
		if outcome.Formula != nil {
			outcome.Formula.Close()
		}
		return p.dropProof(err)
	}
	return outcome
}

func (p *Process) verdict() Outcome {
	switch signal := p.exit.Signal(); {
	case p.flooded():
		return failure(Failed, "it printed more than the limit of %d bytes (--max-output)", p.options.MaxOutput)
	case signal == syscall.SIGKILL, p.exit.ExitStatus() == 128+int(syscall.SIGKILL): // which is how a shell reports its child's
		return failure(Failed, "it was killed, perhaps by the kernel for lack of memory")
	case p.exit.Signaled():
		return failure(Failed, "it died of signal %d (%v)%s", signal, signal, saying(p.wiring.judge.lastWords()))
	}
	return p.wiring.judge.verdict(p.exit.ExitStatus())
}

// proofAllows returns how long the run can be left alone without its proof passing a limit,
// or the limit that it has passed.
func (p *Process) proofAllows() (time.Duration, error) {
	if p.wiring.proof == "" {
		return calmPollEvery, nil
	}
	room, err := disk.ProofRoom(p.wiring.proof, p.options.MaxProof)
	return min(max(time.Duration(room/fastestProof), 2*time.Millisecond), calmPollEvery), err
}

func (p *Process) dropProof(cause error) Outcome {
	p.Close()
	_ = os.Remove(p.wiring.proof)
	return Outcome{Status: Unproved, Err: cause}
}

func sizeOf(path string) int64 {
	if info, err := os.Stat(path); err == nil {
		return info.Size()
	}
	return 0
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

// Close ends the run and all its children. It may be called more than once.
func (p *Process) Close() {
	p.kill()
	for _, output := range p.wiring.outputs {
		if file, isFile := output.(*os.File); isFile {
			file.Close()
		}
	}
	if p.folder != "" {
		_ = os.RemoveAll(p.folder)
	}
}

func (p *Process) kill() {
	if p.reaped || p.tree == nil {
		return
	}
	p.reaped, p.exit = true, p.tree.Kill()
	// A child that escaped every search could hold the pipes open for ever.
	for _, pipe := range p.pipes {
		_ = pipe.SetReadDeadline(time.Now().Add(2 * time.Second))
	}
	p.readers.Wait()
}
