// Package forecast estimates each member's chance of finishing a job, from the
// job's features and the runs on earlier jobs. It is our own, not the paper's,
// and it decides nothing. A [History] learns jobs and gives a [Forecast] for a
// new one; an [Outlook] is that forecast after some runs have failed.
//
// Times in the model are in octaves, that is log2 of seconds.
//
// May import: nothing of ours.
package forecast

import (
	"math"
	"slices"
)

// Solver is what is known of a member before it runs.
type Solver struct {
	Name, Version string
	Repute        float64
	// Family is shared by the modes of one program.
	Family string
	// Specialist is for a member that either has the trick for a job or is of no use on it:
	// a local search, or a step and its solver. Promise is the chance of the first, before any history.
	Specialist bool
	Promise    float64
	// Changed is true once its step has rewritten the job in hand.
	Changed bool
}

// Task is a job to come.
type Task struct {
	Solvers  []Solver
	Features []float64
	// Start is the least time in which a run can finish.
	Start, Limit float64
	// Favourite is the member that the others are measured against. If it is -1,
	// nothing is known of the members beforehand, and they may differ widely.
	Favourite int
}

// Run is one attempt of a member. The fields are learner.Run's.
type Run struct {
	Solver, Version     string
	Seconds             float64
	Finished, Failed    bool
	StepSeconds, Change float64
}

// Job is a job that is over, with its runs in the order of their starts.
type Job struct {
	ID       string
	Features []float64
	Limit    float64
	Runs     []Run
	Account  Account
}

// Account is what one job or several have cost, in seconds.
type Account struct {
	// Alone is what the incumbent would have taken, as far as can be told.
	Alone float64 `json:"alone"`
	// Answer is the time until the answer, and Paired that of the paired runs after it.
	Answer float64 `json:"answer"`
	Paired float64 `json:"paired,omitempty"`
}

// Plus returns the sum of two accounts.
func (a Account) Plus(b Account) Account {
	return Account{a.Alone + b.Alone, a.Answer + b.Answer, a.Paired + b.Paired}
}

// Forecast is what is expected of one job. It names members by their position in the Task.
type Forecast struct {
	// Account is that of all remembered jobs.
	Account Account
	// Stuck is the share of like jobs that got no answer.
	Stuck float64

	task Task
	temper
	// staleAt is how many jobs the history will have learned when this is out of date.
	staleAt   int
	arms      []*arm // nil for a member that has never run
	positions []int  // of the arms in the task by their numbers, or -1
	heads     []int  // by member, the solver that it is a mode of, or itself
	// jobs are all past jobs, oldest first, and near the neighbours, nearest first.
	jobs []*pastJob
	near []row
	yardstick
	// diversity is how mixed the jobs are taken to be, and with them the members.
	diversity      float64
	general, local *standings
	tried          []int // see Tried
	promise        []float64

	// times are the horizons, half an octave apart up to the limit.
	times   []float64
	cases   []scene
	weights []float32 // by case
	// survival is the chance that a run outlasts a time, by member, time and case. See curve.
	survival [][]float32
}

// Forecast returns what to expect of a task.
func (h *History) Forecast(task Task) *Forecast {
	f := &Forecast{task: task, jobs: slices.Clone(h.jobs), staleAt: h.learned + 1 + min(len(h.jobs)/8, 32), survival: make([][]float32, len(task.Solvers))}
	if f.temper = withFavourite; task.Favourite < 0 {
		f.temper = withoutFavourite
	}
	f.positions = slices.Repeat([]int{-1}, h.armsMade)
	for s, solver := range task.Solvers {
		head := slices.IndexFunc(task.Solvers, func(other Solver) bool { return other.Name == solver.Family })
		if f.heads = append(f.heads, head); head < 0 {
			f.heads[s] = s
		}
		if f.arms = append(f.arms, h.find(solver.Name, solver.Version)); f.arms[s] != nil {
			f.positions[f.arms[s].number] = s
		}
	}
	f.survey()
	f.general = h.generalFor(f)
	f.yardstick = f.general.yardstick
	var like []sample
	var stuck evidence
	for _, n := range h.nearest(h.space.rank(task.Features)) {
		r := row{n.job, f.sampleOf(n.job, float64(n.weight))}
		f.near, like = append(f.near, r), append(like, r.sample)
		if stuck.weight += r.weight; !r.solved {
			stuck.sum += r.weight
		}
	}
	f.Stuck = stuck.mean(0, f.unknownWeight)
	if f.local = f.general; len(task.Features) > 0 {
		f.local = f.fit(like[:min(len(like), caseCount)], f.general, f.localDoubt, localRounds)
	}
	f.imagine()
	return f
}

// Horizons are the ages of a run at which chances are worth comparing. They
// rise, and the last is the limit.
func (f *Forecast) Horizons() []float64 { return f.times }

func octaves(seconds float64) float64 { return math.Log2(max(seconds, 1e-4)) }

func logistic(z float64) float64 { return 1 / (1 + math.Exp(-z)) }

// medianPast is the time by which half of the runs finish that have outlasted a cut.
func medianPast(cut, expected, spread float64) float64 {
	return max(cut, expected+spread*math.Log(1+2*math.Exp(min((cut-expected)/spread, 30))))
}

// evidence is a weighted sum of estimates.
type evidence struct{ sum, weight float64 }

func (e *evidence) add(value, weight float64) { e.gain(value*weight, weight) }

func (e *evidence) gain(sum, weight float64) { e.sum, e.weight = e.sum+sum, e.weight+weight }

// mean shrinks toward a prior that has so much weight.
func (e evidence) mean(prior, weight float64) float64 {
	return (e.sum + prior*weight) / (e.weight + weight)
}
