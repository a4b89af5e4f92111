package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/prometheus/procfs"

	"satfolio/configs"
	"satfolio/internal/formula/drat"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
)

// checkWatch holds a check to its limits, and shows its progress on a terminal.
type checkWatch struct {
	steps        drat.Progress
	formulaBytes atomic.Int64
}

// run leaves a check that it gives up on running, as the program is about to end.
func (w *checkWatch) run(ctx context.Context, settings *configs.Settings, terminal io.Writer, check func() error) (finished bool, _ error) {
	const lookEvery, clearLine = 100 * time.Millisecond, "\r\x1b[K"
	done := make(chan error, 1)
	go func() { done <- check() }()
	if !eventlog.IsTerminal(terminal) {
		terminal = io.Discard
	}
	defer fmt.Fprint(terminal, clearLine)
	began, memory := time.Now(), scheduler.MemoryLimit(settings)
	for ticks := time.Tick(lookEvery); ; {
		select {
		case err := <-done:
			return true, err
		case <-ctx.Done():
			return false, errors.New("interrupted")
		case <-ticks:
		}
		if settings.Deadline > 0 && time.Since(began) > settings.Deadline {
			return false, fmt.Errorf("no verdict by the deadline of %v", settings.Deadline)
		} else if w.formulaBytes.Load()+residentBytes() > memory {
			return false, fmt.Errorf("the check needs more than the limit of %d MiB (--memory)", memory>>20)
		}
		fmt.Fprint(terminal, clearLine, w.progress(), ", ", time.Since(began).Round(time.Second))
	}
}

func (w *checkWatch) progress() string {
	switch read, undone := w.steps.Read.Load(), w.steps.Undone.Load(); {
	case undone > 0:
		return fmt.Sprintf("checking %d steps: %d%%", read, 100*undone/read)
	case read > 0:
		return fmt.Sprintf("reading the proof: %d steps", read)
	}
	return "reading"
}

// residentBytes is 0 without /proc.
func residentBytes() int64 {
	self, _ := procfs.Self()
	stat, _ := self.Stat()
	return int64(stat.ResidentMemory())
}
