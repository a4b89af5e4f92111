// Package replay runs the daemon's own policies and portfolio against recorded
// runtimes: one core, one pass in a shuffled order, no knowledge at the start.
//
// May import: internal/lab/aslib, internal/prior, learner, portfolio, solvers
package replay

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"satfolio/internal/lab/aslib"
	"satfolio/internal/prior"
	"satfolio/learner"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// Options describe one pass.
type Options struct {
	Policy string
	learner.Options
	Seed uint64
	// IdleRatio is the budget for priced feedback, as a multiple of the jobs' time.
	IdleRatio float64
	// Prior, if set, gives the prior for an instance in place of the shipped one.
	Prior func(instance string) prior.Prior
	// Before, if set, may ask for plans before each instance is run.
	Before func(learner.Task, func(learner.Task) learner.Plan)
}

// Line is the trace of one instance.
type Line struct {
	Instance       string           `json:"instance"`
	FeatureSeconds float64          `json:"feature_seconds"`
	Slices         learner.Schedule `json:"slices"`
	// PairedSlices counts the last of the slices, which came after the answer. Seconds includes them.
	PairedSlices int  `json:"paired_slices,omitempty"`
	Solved       bool `json:"solved"`
	// Seconds is the cutoff if the instance was not solved.
	Seconds float64 `json:"seconds"`
	// Probes are the runs that were made afterwards, for feedback.
	Probes learner.Schedule `json:"probes,omitempty"`
}

// recordedRun is a deterministic solver that needs a known time.
type recordedRun struct {
	left  time.Duration
	never bool
	age   time.Duration
	step  aslib.Step // zero once it has ended
}

func (r *recordedRun) Close() {}

func (r *recordedRun) Advance(_ context.Context, slice time.Duration) solvers.Outcome {
	if rest := time.Duration(r.step.Seconds*1e9) - r.age; r.step.Seconds > 0 && slice >= rest && (r.never || rest < r.left) {
		outcome := solvers.Outcome{Status: solvers.Prepared, CPU: rest, Change: r.step.Change}
		if r.step.Declined {
			outcome.Status = solvers.Redundant
		}
		r.left, r.step = r.left-rest, aslib.Step{}
		return outcome
	}
	// A slice that is meant to end exactly at the finish may be rounded short of it.
	if !r.never && slice >= r.left-200*time.Nanosecond {
		return solvers.Outcome{Status: solvers.Satisfiable, CPU: max(r.left, 0)}
	}
	r.left, r.age = r.left-slice, r.age+slice
	return solvers.Outcome{CPU: slice}
}

// Pass replays every instance once, and returns the trace in order.
func Pass(ctx context.Context, scenario *aslib.Scenario, options Options) ([]Line, error) {
	plan, learn, err := policyFor(scenario, options)
	if err != nil {
		return nil, err
	}
	if options.Prior == nil {
		options.Prior = func(string) prior.Prior { return prior.Shipped }
	}
	random := rand.New(rand.NewPCG(options.Seed, 0))
	// Ties go to the first solver, and the alphabet should not decide which that is.
	roster, columns := make([]learner.Solver, len(scenario.Solvers)), random.Perm(len(scenario.Solvers))
	for i, column := range columns {
		known := scenario.Members[scenario.Solvers[column]]
		roster[i] = learner.Solver{Name: scenario.Solvers[column], Incomplete: known.Incomplete, Step: known.Step, Candidate: known.Candidate}
		roster[i].Repute, roster[i].ModeOf = solvers.Preset(roster[i].Name)
	}
	var trace []Line
	var credit time.Duration
	for _, i := range random.Perm(len(scenario.Instances)) {
		instance := scenario.Instances[i]
		task := learner.Task{Solvers: roster, Limit: scenario.Cutoff, Seed: random.Uint64()}
		line := Line{Instance: instance.Name, Seconds: scenario.Cutoff, Slices: learner.Schedule{}}
		if options.Policy == "greedy" { // the only one that reads features
			line.FeatureSeconds = min(instance.FeatureCost, scenario.Cutoff)
			task.Features, task.Limit = instance.Features, task.Limit-line.FeatureSeconds
			task = options.Prior(instance.Name).Apply(task)
		}
		if options.Before != nil {
			options.Before(task, func(task learner.Task) learner.Plan { return plan(task, instance) })
		}
		job := portfolio.NewJob(task, plan(task, instance), func(solver, _ int) (portfolio.Run, error) {
			seconds := instance.Times[columns[solver]]
			run := &recordedRun{left: time.Duration(math.Round(min(seconds, scenario.Cutoff) * 1e9)), never: math.IsInf(seconds, 1)}
			if instance.Steps != nil {
				run.step = instance.Steps[columns[solver]]
			}
			return run, nil
		})
		line.Solved = job.Solve(ctx).Status == solvers.Satisfiable
		line.Slices = append(line.Slices, job.Slices()...)
		if options.Feedback == learner.Priced {
			credit = min(credit+time.Duration(options.IdleRatio*float64(job.Spent())), 1<<60)
		}
		job.Probe(0)
		for step, more := job.Next(); more && step.Paired; step, more = job.Next() {
			turn := job.Begin(step, step.Time)
			turn.Run(ctx)
			job.End(turn)
		}
		paired, cost := job.Slices(), job.Spent()
		if line.Slices, line.PairedSlices = append(line.Slices, paired...), len(paired); line.Solved {
			line.Seconds = min(line.FeatureSeconds+cost.Seconds(), scenario.Cutoff)
		}

		job.Probe(credit)
		job.Solve(ctx)
		line.Probes, credit = job.Slices()[len(paired):], max(0, credit-(job.Spent()-cost))
		learn(job.Observation(instance.Name))
		trace = append(trace, line)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return trace, nil
}

// planner is handed the recorded times, which only the references in hindsight.go look at.
type planner func(learner.Task, aslib.Instance) learner.Plan

func policyFor(scenario *aslib.Scenario, options Options) (planner, func(learner.Observation), error) {
	if reference, found := references[options.Policy]; found {
		scheduleFor := reference(scenario)
		return func(task learner.Task, instance aslib.Instance) learner.Plan {
			return learner.Follow(scheduleFor(instance), task)
		}, func(learner.Observation) {}, nil
	}
	if only, single := strings.CutPrefix(options.Policy, "single:"); single && !slices.Contains(scenario.Solvers, only) {
		return nil, nil, fmt.Errorf("%s has no solver %q; it has %s", scenario.Name, only, strings.Join(scenario.Solvers, ", "))
	}
	policy, err := learner.New(options.Policy, options.Options)
	if _, unknown := learner.New(options.Policy, learner.Options{}); unknown != nil {
		err = fmt.Errorf("%w, and in replay also virtual-best, top-solver, greedy-restart and greedy-resume", unknown)
	}
	if err != nil {
		return nil, nil, err
	}
	return func(task learner.Task, _ aslib.Instance) learner.Plan { return policy.Plan(task) }, policy.Learn, nil
}

// Score sums up a trace, or the mean of several.
type Score struct {
	Instances   int     `json:"instances"`
	Solved      float64 `json:"solved"`
	PAR10       float64 `json:"par10"`
	MeanSeconds float64 `json:"mean_seconds"`
}

// ScoreOf scores the lines from..to of each trace, and takes the mean.
func ScoreOf(traces [][]Line, from, to int) Score {
	s := Score{Instances: to - from}
	for _, trace := range traces {
		for _, line := range trace[from:to] {
			s.MeanSeconds += line.Seconds
			if s.PAR10 += line.Seconds; line.Solved {
				s.Solved++
			} else {
				s.PAR10 += 9 * line.Seconds
			}
		}
	}
	lines := float64(max(1, len(traces)*s.Instances))
	s.Solved, s.PAR10, s.MeanSeconds = s.Solved/float64(len(traces)), s.PAR10/lines, s.MeanSeconds/lines
	return s
}

// Passes replays so many seeds, from options.Seed up, on all cores.
func Passes(ctx context.Context, scenario *aslib.Scenario, options Options, seeds int) ([][]Line, error) {
	traces := make([][]Line, seeds)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range traces {
		group.Go(func() (err error) {
			own := options
			own.Seed += uint64(i)
			traces[i], err = Pass(ctx, scenario, own)
			return err
		})
	}
	return traces, group.Wait()
}
