package learner

import (
	"encoding/json"
	"slices"
)

// Solver is what a policy may know of a solver before it has run.
type Solver struct {
	Name string
	// Version tells a changed solver from the one that made older runs.
	Version string
	// Seeded is true if a restart is a new draw rather than a repetition.
	Seeded bool
	// Incomplete is true if there are jobs that it can never finish.
	Incomplete bool
	// Repute ranks solvers before any has run. A complete one that stands alone
	// at the top is the one that the user would have picked: the incumbent.
	Repute float64
	// Step names the step that prepares the formula for it, if one does.
	Step string `json:",omitempty"`
	// Promise is for a member that has a step or is incomplete: the chance that it
	// wins on a job like this one, before any history. 0 stands for unknown.
	Promise float64 `json:",omitempty"`
	// ModeOf names the solver that this one runs with other options, if there is one.
	ModeOf string `json:",omitempty"`
	// Candidate marks a mode that gets no time on a job until it has won its place in probes.
	Candidate bool `json:",omitempty"`
}

// Task is a job as it looks before any solver has run.
type Task struct {
	Solvers []Solver
	// Features describe the instance; without them the plan is the general one.
	Features []float64
	Limit    float64 // seconds, summed over all runs
	Seed     uint64  // the source of all of a plan's randomness
	// Start is about how many seconds a run needs to read the instance.
	Start float64 `json:",omitempty"`
	// Proving jobs have their runs write proofs. They are learned apart from the others.
	Proving bool `json:",omitempty"`
}

// Run is one attempt of a solver. Unless it finished, its time is a lower bound.
type Run struct {
	Solver   string  `json:"solver"`
	Version  string  `json:"version,omitempty"`
	Seconds  float64 `json:"seconds"`
	Finished bool    `json:"finished,omitempty"`
	// Failed means that it ended without an answer, so more time would not help.
	Failed bool `json:"failed,omitempty"`
	// Incomplete is as in Solver.
	Incomplete bool `json:"incomplete,omitempty"`
	// StepSeconds is the run's age when its step ended, and 0 until then. Change is the share of
	// the variables that the step touched. If that is none, the run may have been dropped as Failed.
	StepSeconds float64 `json:"step_seconds,omitempty"`
	Change      float64 `json:"change,omitempty"`
}

// Observation is all that was seen of one job.
type Observation struct {
	// ID names the instance. A later observation with the same ID replaces this one.
	ID       string    `json:"id"`
	Features []float64 `json:"features,omitempty"`
	Limit    float64   `json:"limit"`
	// Proving is as in Task.
	Proving bool `json:"proving,omitempty"`
	// Runs are in the order of their starts: a solver's later runs are restarts.
	Runs []Run `json:"runs"`
	// Notes are for the kind of policy that made the plan.
	Notes json.RawMessage `json:"notes,omitempty"`
}

// Progress is the state of a job in hand.
type Progress struct {
	Runs []Run   // as in Observation
	Left float64 // seconds
	// Barred marks, by position in Task.Solvers, those that cannot be run now.
	Barred []bool
	// Running marks those that are barred only because they have a core. It may be nil.
	Running []bool
	// Of the runs' seconds, Free were on cores that nothing else wanted, and Paired went to Paired probes.
	Free, Paired float64
}

// Choice is a plan's next action.
type Choice struct {
	Action
	// Rate is the completions per second that the action promises. It ranks
	// jobs as well as solvers.
	Rate float64
	// Required marks a probe that the feedback model calls for, whatever it costs.
	Required bool
	// Paired marks a Required probe that no feedback model grants. Its time counts as the job's own.
	Paired bool

	// step is what the plan expects of the member's step, if it has one.
	step expectedStep
}

// Plan chooses the actions for one job. Asking commits to nothing: the answer
// follows from the progress.
type Plan interface {
	// Next returns false if no solver that is not barred is worth running.
	Next(Progress) (Choice, bool)
	// Probe is like Next for a job that is over: it names a run that is made
	// only to learn from. Left is then the budget for those that are not Required.
	Probe(Progress) (Choice, bool)
	// Observe returns what there is to learn from the job, without an ID.
	Observe(Progress) Observation
}

// Policy makes plans and learns from how they went.
type Policy interface {
	Plan(Task) Plan
	Learn(Observation)
}

func (p Progress) runsOf(solver string) []Run {
	return slices.DeleteFunc(slices.Clone(p.Runs), func(run Run) bool { return run.Solver != solver })
}

// latest returns the position of a solver's latest run, or -1.
func (p Progress) latest(solver string) int {
	for i, run := range slices.Backward(p.Runs) {
		if run.Solver == solver {
			return i
		}
	}
	return -1
}

// spent is the time of a solver's runs or, without a name, of all runs.
func (p Progress) spent(solver string) float64 {
	total := 0.0
	for _, run := range p.Runs {
		if solver == "" || run.Solver == solver {
			total += run.Seconds
		}
	}
	return total
}

// age is the time of a solver's latest run.
func (p Progress) age(solver string) float64 {
	if run := p.latest(solver); run >= 0 {
		return p.Runs[run].Seconds
	}
	return 0
}
