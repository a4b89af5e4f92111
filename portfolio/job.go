// Package portfolio carries out a policy on one job. It cannot tell real
// processes from recorded runtimes, so replay measures the code that runs live.
//
// May import: learner, solvers.
package portfolio

import (
	"context"
	"math"
	"slices"
	"time"

	"satfolio/learner"
	"satfolio/solvers"
)

// Run is one attempt of a solver; *solvers.Process is one.
type Run interface {
	Advance(ctx context.Context, slice time.Duration) solvers.Outcome
	Close()
}

// Starter begins a run of the solver at that position in the task. Attempts
// count from 0 for each solver, and the same attempt is the same search.
type Starter func(solver, attempt int) (Run, error)

const (
	// mostCrashes is how many seeds a crashing solver gets on one job.
	mostCrashes = 3
	// negligible is time that is not worth a turn.
	negligible = 100 * time.Microsecond
	// patience is how long a run may be blocked, however short the limit.
	patience = 3 * time.Second
)

// lane is one solver's part in a job.
type lane struct {
	run      Run // nil before the first turn, and after an end or an eviction
	record   int // position of the latest run in Job.runs, or -1
	attempts int
	age      time.Duration // of the run that is alive; less than its record after an eviction
	blocked  time.Duration
	memory   int64
	crashes  int
	crashed  bool // the next turn needs a new attempt
	prepared bool // its step has ended
	busy     bool
	retired  bool
}

// Job is a task being solved. Only Turn.Run may be called concurrently.
type Job struct {
	task  learner.Task
	plan  learner.Plan
	start Starter

	lanes  []lane
	runs   []learner.Run
	slices learner.Schedule

	limit, spent, reserved time.Duration
	// free and paired are parts of spent, as in learner.Progress.
	free, paired time.Duration
	pairing      bool // the last turn was a paired probe
	probing      bool
	// unfinished is the rest of an action that a turn was too short for.
	unfinished Step
}

// NewJob prepares a job; no run starts before the first turn.
func NewJob(task learner.Task, plan learner.Plan, start Starter) *Job {
	j := &Job{task: task, plan: plan, start: start, lanes: make([]lane, len(task.Solvers)), limit: duration(task.Limit)}
	for i := range j.lanes {
		j.lanes[i].record = -1
	}
	return j
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Ceil(min(seconds, 1e9) * float64(time.Second)))
}

// Step is what a job would do with a core.
type Step struct {
	Solver  int // position in the task
	Time    time.Duration
	Restart bool
	Rate    float64 // completions per second
	// Required marks a probe that is to be made whatever it costs.
	Required bool
	// Paired is as in learner.Choice.
	Paired bool
	// Free is for the caller to set, on a step that nobody waits for.
	Free bool
}

// Next returns the best step among the solvers that are not running.
func (j *Job) Next() (Step, bool) {
	if rest := j.unfinished; rest.Time > negligible && (rest.Required || j.left() > negligible) && !j.lanes[rest.Solver].retired && !j.waitsForStep(rest.Solver) {
		return rest, true
	}
	return j.ask(func(i int, l lane) bool { return l.busy || l.retired || j.waitsForStep(i) })
}

// waitsForStep is true while another solver's turn runs the step that this one needs.
func (j *Job) waitsForStep(solver int) bool {
	step := j.task.Solvers[solver].Step
	for i, other := range j.task.Solvers {
		if step != "" && other.Step == step && j.lanes[i].busy && !j.lanes[i].prepared {
			return !j.lanes[solver].prepared
		}
	}
	return false
}

// Prospect is the rate that one solver's run promises.
func (j *Job) Prospect(solver int) float64 {
	step, _ := j.ask(func(i int, l lane) bool { return i != solver || l.retired })
	return step.Rate
}

// Probe ends the job proper. From then on its steps are runs that the plan
// wants to learn from, for so much more CPU time unless they are required.
func (j *Job) Probe(budget time.Duration) {
	if !j.probing {
		j.probing, j.unfinished, j.slices = true, Step{}, nil
	}
	j.limit = j.spent + j.reserved + budget
}

func (j *Job) left() time.Duration { return max(0, j.limit-j.spent-j.reserved) }

func (j *Job) progress(barred func(int, lane) bool) learner.Progress {
	progress := learner.Progress{
		Runs: j.runs, Left: j.left().Seconds(), Free: j.free.Seconds(), Paired: j.paired.Seconds(),
		Barred: make([]bool, len(j.lanes)), Running: make([]bool, len(j.lanes)),
	}
	for i, l := range j.lanes {
		progress.Barred[i], progress.Running[i] = barred(i, l), l.busy && !l.retired
	}
	return progress
}

func (j *Job) ask(barred func(int, lane) bool) (Step, bool) {
	question := j.plan.Next
	if j.probing {
		question = j.plan.Probe
	} else if j.left() <= negligible {
		return Step{}, false
	}
	progress := j.progress(barred)
	choice, ok := question(progress)
	solver := slices.IndexFunc(j.task.Solvers, func(s learner.Solver) bool { return s.Name == choice.Solver })
	if !ok || solver < 0 || progress.Barred[solver] || j.left() <= negligible && !choice.Required {
		return Step{}, false
	}
	return Step{Solver: solver, Time: max(duration(choice.Seconds), time.Microsecond), Restart: choice.Restart, Rate: choice.Rate, Required: choice.Required, Paired: choice.Paired}, true
}

// Solve takes turns on one core until there is an answer or nothing left to
// try, and returns the outcome of the last. After Probe, answers do not end it.
func (j *Job) Solve(ctx context.Context) solvers.Outcome {
	var outcome solvers.Outcome
	for ctx.Err() == nil && (j.probing || !isAnswer(outcome)) {
		step, ok := j.Next()
		if !ok {
			break
		}
		turn := j.Begin(step, step.Time)
		turn.Run(ctx)
		outcome = j.End(turn)
	}
	return outcome
}

func isAnswer(o solvers.Outcome) bool {
	return o.Status == solvers.Satisfiable || o.Status == solvers.Unsatisfiable
}

// Retire takes a solver out of the job, now or when its turn ends.
func (j *Job) Retire(solver int) {
	j.lanes[solver].retired = true
	j.Evict(solver)
}

// RuleOut retires a solver that is known to be unable to finish, and has that observed.
func (j *Job) RuleOut(solver int) {
	if j.lanes[solver].retired = true; j.lanes[solver].record < 0 {
		j.addRun(solver)
	}
	j.runs[j.lanes[solver].record].Failed = true
}

func (j *Job) addRun(solver int) {
	j.lanes[solver].record = len(j.runs)
	s := j.task.Solvers[solver]
	j.runs = append(j.runs, learner.Run{Solver: s.Name, Version: s.Version, Incomplete: s.Incomplete})
}

// Evict ends a suspended run to free its memory. If the plan returns to it,
// the same search starts over and catches up.
func (j *Job) Evict(solver int) {
	if l := &j.lanes[solver]; !l.busy && l.run != nil {
		l.run.Close()
		l.run = nil
	}
}

// Memory is what a solver's run held when it was last suspended, and whether
// it still holds it.
func (j *Job) Memory(solver int) (bytes int64, held bool) {
	l := j.lanes[solver]
	return l.memory, l.run != nil
}

// Close ends all runs. No turn may be under way.
func (j *Job) Close() {
	for solver := range j.lanes {
		j.Evict(solver)
	}
}

// Spent is the CPU time of all turns that have ended.
func (j *Job) Spent() time.Duration { return j.spent }

// Slices is the CPU time that each turn used, in the order of their ends.
// Probe starts the list anew.
func (j *Job) Slices() learner.Schedule { return slices.Clone(j.slices) }

// Observation is what the job has revealed.
func (j *Job) Observation(id string) learner.Observation {
	o := j.plan.Observe(j.progress(func(_ int, l lane) bool { return l.retired }))
	o.ID = id
	return o
}
