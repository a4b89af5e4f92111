// Package rehearsal does idle learning now, on formulas that the user already has. It
// solves them to find what they cost, tries the other members and the variants on them from
// the easiest up, and then measures the outcome on files that it has kept back.
//
// May import: configs, learner, solvers, internal/folder/inbox, internal/formula/cnf, internal/formula/dimacs,
// internal/results, internal/scheduler, internal/view/brief, internal/view/eventlog
package rehearsal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"satfolio/configs"
	"satfolio/internal/folder/inbox"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
	"satfolio/solvers"
)

const (
	// One file in keptBack is kept back, and one job may take a longestJob-th of the time.
	keptBack, longestJob = 4, 8
	// leastStudy is the time for a file's trials, as a multiple of its cost, below which files are left out.
	leastStudy = 6
	// trivial files have nothing to teach.
	trivial = 0.03
)

// Rehearsal is one call of `satfolio learn`.
type Rehearsal struct {
	Folder    string
	For       time.Duration
	Setup     *scheduler.Setup
	Scheduler *scheduler.Scheduler
	Log       *eventlog.Log
	// Keep stores an observation, and has the policy learn it.
	Keep func(learner.Observation) error

	terms configs.Terms
	mutex sync.Mutex
	stage string
}

// file is a formula with what it cost: twice the limit if it got no answer.
type file struct {
	path     string
	cost     float64
	answered bool
}

// Run ends when its time is up, or sooner if there is nothing more to try. What it has kept stays if the context ends.
func (r *Rehearsal) Run(ctx context.Context) (Findings, error) {
	began := time.Now()
	paths, err := inbox.Formulas(r.Folder)
	if err != nil {
		return Findings{}, err
	} else if len(paths) == 0 {
		return Findings{}, fmt.Errorf("%s holds no formula to learn from", r.Folder)
	}
	rand.New(rand.NewPCG(uint64(r.Setup.Settings.Seed), 0)).Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	r.terms = r.Setup.Settings.Terms
	r.terms.Timeout = min(r.terms.Timeout, r.For/longestJob)
	ctx, cancel := context.WithTimeout(ctx, r.For)
	defer cancel()
	held := min((len(paths)+keptBack-2)/keptBack, len(paths)/2)

	solved, err := r.survey(ctx, paths[held:], began.Add(r.For/4))
	if err != nil {
		return Findings{}, err
	}
	// Each file that was kept back is solved twice, and may be harder than the others.
	reserve := time.Duration(3 * costOf(solved) / float64(max(len(solved), 1)*r.Setup.Cores) * float64(held) * float64(time.Second))
	err = r.try(ctx, solved, began.Add(r.For-min(max(reserve, r.For/10), r.For/3)))
	findings := Findings{Files: len(solved)}
	if err == nil {
		err = r.measure(ctx, paths[:held], &findings)
	}
	findings.Seconds = time.Since(began).Seconds()
	findings.describe(r.Scheduler)
	return findings, err
}

func costOf(files []file) (total float64) {
	for _, f := range files {
		total += f.cost
	}
	return total
}

// survey solves files until it is too late to begin another.
func (r *Rehearsal) survey(ctx context.Context, paths []string, until time.Time) (solved []file, err error) {
	r.enter("solving")
	err = each(ctx, paths, r.Setup.Cores, func(_ int, path string) error {
		if time.Now().After(until) {
			return nil
		}
		f, o := r.solve(ctx, path, r.terms, scheduler.Rehearsal{})
		if o == nil {
			return nil
		}
		r.mutex.Lock()
		solved = append(solved, f)
		r.mutex.Unlock()
		return r.Keep(*o)
	})
	return solved, err
}

// try gives each file an even share of the time. So all candidates get a run on the
// easiest, and only the best so far on the hard ones.
func (r *Rehearsal) try(ctx context.Context, files []file, until time.Time) error {
	r.enter("trying members and variants")
	ctx, cancel := context.WithDeadline(ctx, until)
	defer cancel()
	files = slices.DeleteFunc(slices.Clone(files), func(f file) bool { return f.cost < trivial || !f.answered })
	cores := time.Duration(r.Setup.Cores)
	for len(files) > 2*leastStudy && leastStudy*costOf(files) > (cores*time.Until(until)).Seconds() {
		files = files[:len(files)-1] // they are in a random order
	}
	slices.SortStableFunc(files, func(a, b file) int { return cmp.Compare(a.cost, b.cost) })
	// A study spreads over all cores, and a second one fills them while the first looks for its answer.
	together := min(r.Setup.Cores, 2)
	return each(ctx, files, together, func(i int, f file) error {
		share := cores*time.Until(until)/time.Duration(len(files)-i+together-1) - time.Duration(f.cost*float64(time.Second))
		if _, o := r.solve(ctx, f.path, r.terms, scheduler.Rehearsal{Study: share}); o != nil {
			return r.Keep(*o)
		}
		return nil
	})
}

// measure solves each file by the schedule and with the user's solver alone, and learns from them only afterwards.
func (r *Rehearsal) measure(ctx context.Context, paths []string, findings *Findings) error {
	r.enter("measuring")
	alone := r.terms
	findings.Alone = slices.MaxFunc(r.Setup.SolversFor(r.terms, r.Setup.Checks()), func(a, b *solvers.Solver) int { return cmp.Compare(standing(a), standing(b)) }).Name
	alone.Solvers = []string{findings.Alone}
	files, seen := make([]file, 2*len(paths)), make([]*learner.Observation, 2*len(paths))
	_ = each(ctx, files, r.Setup.Cores, func(i int, _ file) error { // which returns no error
		files[i], seen[i] = r.solve(ctx, paths[i/2], []configs.Terms{r.terms, alone}[i%2], scheduler.Rehearsal{Plain: i%2 == 1})
		return nil
	})
	var err error
	for i := 0; i < len(files); i += 2 {
		if seen[i] != nil && seen[i+1] != nil {
			findings.Measured++
			findings.ScheduleSeconds += files[i].cost
			findings.AloneSeconds += files[i+1].cost
			err = errors.Join(err, r.Keep(withRun(*seen[i], seen[i+1].Runs[0])))
		}
	}
	return err
}

// standing puts the solver first that a user would pick.
func standing(s *solvers.Solver) float64 {
	if s.Incomplete || s.Step != nil {
		return s.Repute - 100
	}
	return s.Repute
}

// withRun puts a longer run in the place of a member's own.
func withRun(o learner.Observation, run learner.Run) learner.Observation {
	o.Runs = append(slices.DeleteFunc(o.Runs, func(own learner.Run) bool { return own.Solver == run.Solver }), run)
	return o
}

func each[T any](ctx context.Context, items []T, together int, work func(int, T) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(together)
	for i, item := range items {
		group.Go(func() error {
			if ctx.Err() != nil {
				return nil
			}
			return work(i, item)
		})
	}
	return group.Wait()
}

// solve returns no observation if the file is no formula, or if the context ended before its answer.
func (r *Rehearsal) solve(ctx context.Context, path string, terms configs.Terms, how scheduler.Rehearsal) (f file, o *learner.Observation) {
	ended := make(chan struct{})
	how.Ended = func() { close(ended) }
	cancel := r.Scheduler.Submit(scheduler.Task{
		Name: path, Terms: &terms, Checks: new(r.Setup.Checks()), Rehearsal: &how,
		Read: func(_ context.Context, options dimacs.Options) (*cnf.Formula, error) {
			return dimacs.ReadFile(path, options)
		},
		Done: func(report scheduler.Report) {
			f, o = file{path, report.Result.CPUSeconds, report.Result.Status.Answered()}, report.Observation
			if report.Result.RemoveFiles(); !f.answered {
				f.cost = 2 * terms.Timeout.Seconds()
			}
			if status := report.Result.Status; status == results.Rejected || status == results.Error || report.Err != nil && ctx.Err() == nil {
				r.Log.Warn("file_left_out").Str("file", path).Msgf("leaving out %s: %s", path, cmp.Or(report.Result.Error, fmt.Sprint(report.Err)))
				o = nil
			}
		},
		Studied: func(fuller learner.Observation) { o = &fuller },
	})
	defer context.AfterFunc(ctx, func() { cancel(scheduler.ErrStopped) })()
	<-ended
	return f, o
}
