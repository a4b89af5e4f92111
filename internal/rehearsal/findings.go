package rehearsal

import (
	"fmt"
	"io"
	"strings"
	"time"

	"satfolio/internal/scheduler"
	"satfolio/internal/view/brief"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// Findings are what a rehearsal ends with.
type Findings struct {
	Files      int
	Seconds    float64
	Promotions []learner.Promotion
	Schedule   learner.Schedule
	// On the Measured files, the schedule and the solver Alone cost so many CPU seconds.
	Measured                      int
	Alone                         string
	ScheduleSeconds, AloneSeconds float64
}

func (f *Findings) describe(engine *scheduler.Scheduler) {
	_, task := engine.Snapshot()
	engine.WithPolicy(func(policy learner.Policy) {
		plan := policy.Plan(task)
		f.Promotions, f.Schedule = learner.Promotions(plan), learner.Preview(plan, task, scheduler.PreviewDecisions)
	})
}

func (f Findings) String() string {
	lines := []string{fmt.Sprintf("Learned from %s in %s.", formulas(f.Files), eventlog.Seconds(f.Seconds))}
	for _, p := range f.Promotions {
		lines = append(lines, "New in the portfolio: "+scheduler.Evidence(p)+".")
	}
	if len(f.Promotions) == 0 {
		lines = append(lines, "No variant has beaten the present members.")
	}
	lines = append(lines, "Schedule: "+brief.Text(f.Schedule))
	if f.Measured == 0 {
		lines = append(lines, "No gain was measured, for lack of time or of formulas.")
	} else {
		lines = append(lines, fmt.Sprintf("On %s that it had kept back, this took %.2f times as long as %s alone: %s against %s.",
			formulas(f.Measured), f.ScheduleSeconds/f.AloneSeconds, f.Alone, eventlog.Seconds(f.ScheduleSeconds), eventlog.Seconds(f.AloneSeconds)))
	}
	return strings.Join(lines, "\n") + "\n"
}

func formulas(count int) string {
	if count == 1 {
		return "1 formula"
	}
	return fmt.Sprint(count, " formulas")
}

func (r *Rehearsal) enter(stage string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.stage = stage
}

// ShowProgress draws a bar until stop is called. Where that cannot be redrawn, each tenth gets a line.
func (r *Rehearsal) ShowProgress(out io.Writer) (stop func()) {
	const width = 30
	every, before, after := max(r.For/10, time.Millisecond), "", "\n"
	if eventlog.IsTerminal(out) {
		every, before, after = time.Second/5, "\r", "\x1b[K"
	}
	began, ticker, quit, done := time.Now(), time.NewTicker(every), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		for {
			select {
			case <-quit:
				return
			case <-ticker.C:
			}
			elapsed := min(time.Since(began), r.For)
			filled := int(width * elapsed.Seconds() / r.For.Seconds())
			r.mutex.Lock()
			stage := r.stage
			r.mutex.Unlock()
			fmt.Fprintf(out, "%s[%-*s] %v of %v, %s%s", before, width, strings.Repeat("#", filled), elapsed.Round(time.Second), r.For, stage, after)
		}
	}()
	return func() {
		ticker.Stop()
		close(quit)
		if <-done; before != "" {
			fmt.Fprint(out, before+after)
		}
	}
}
