package proc

import (
	"context"
	"time"
)

const (
	// closeEnough is the shortfall for which a slice is not topped up.
	closeEnough = 500 * time.Microsecond
	// A timer that is more overdue than this means that this process was stopped, which is not the tree's time.
	overdue = 100 * time.Millisecond
)

// Slice gives a tree so much more time, on a CPU or blocked.
type Slice struct {
	CPU, Blocked time.Duration
	// Over is true once the tree is suspended and is to stay so.
	Over bool

	tree   *Tree
	length time.Duration
}

// NewSlice returns a slice that begins with its first Run.
func (t *Tree) NewSlice(length time.Duration) *Slice { return &Slice{tree: t, length: length} }

func (s *Slice) left() time.Duration { return s.length - s.CPU - s.Blocked }

// Run lets the tree run for a part of the slice, and then looks at it, unless it has exited.
func (s *Slice) Run(ctx context.Context, longest time.Duration) (now Usage, exited bool) {
	t, left := s.tree, s.left()
	t.Resume()
	began, wait := time.Now(), min(left, longest)
	select {
	case <-t.exited:
	case <-ctx.Done():
	case <-time.After(wait):
	}
	if t.HasExited() {
		return Usage{}, true
	}
	now = t.Usage()
	if used, waited := s.count(now.CPU), min(time.Since(began), wait+overdue); now.Asleep && used < waited/20 {
		s.Blocked += waited
	}
	// The clock of a running process moves in ticks of up to 10 ms; that of a
	// stopped one is exact. So stop, read, and top up if it fell short.
	if left <= longest || s.left() <= closeEnough || ctx.Err() != nil {
		t.Suspend()
		s.Settle()
		s.Over = s.left() <= closeEnough || ctx.Err() != nil
	}
	t.offerToOOMKiller()
	return now, false
}

// Settle counts what the tree has used since the last look. It must come before Kill.
func (s *Slice) Settle() { s.count(s.tree.CPU()) }

func (s *Slice) count(clock time.Duration) (used time.Duration) {
	used = max(0, clock-s.tree.counted)
	s.tree.counted += used
	s.CPU += used
	return used
}
