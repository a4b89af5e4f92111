// Package forecast estimates each solver's chance of finishing a job, from the
// job's features and the runs on earlier jobs. It is our own, not the paper's,
// and it decides nothing. A [History] learns jobs and gives a [Forecast] for a
// new one; an [Outlook] is that forecast after some runs have failed.
//
// May import: nothing of ours.
package forecast

import "math"

// Solver is what is known of a solver before it runs. The fields are learner.Solver's.
type Solver struct {
	Name, Version string
	Incomplete    bool
	Repute        float64
}

// Task is a job to come.
type Task struct {
	Solvers  []Solver
	Features []float64
	Limit    float64
}

// Run is one attempt of a solver. The fields are learner.Run's.
type Run struct {
	Solver, Version              string
	Seconds                      float64
	Finished, Failed, Incomplete bool
	// Declined means that its step changed nothing, which says nothing of the member where it does.
	Declined            bool
	StepSeconds, Change float64
}

// Job is a job that is over, with its runs in the order of their starts.
type Job struct {
	ID       string
	Features []float64
	Limit    float64
	Runs     []Run
}

// NewHistory returns a history that remembers so many jobs.
func NewHistory(size int) *History { return &History{size: size, byID: map[string]*pastJob{}} }

// Learn adds a job, in place of any earlier one with the same ID.
func (h *History) Learn(job Job) {
	if len(job.Runs) > 0 {
		h.ready().add(job)
	}
}

// Len is how many jobs are remembered.
func (h *History) Len() int { return len(h.jobs) }

// Forecast returns what to expect of a task.
func (h *History) Forecast(task Task) *Forecast { return h.ready().forecast(task) }

// Outdates tells whether so much has been learned since a forecast that a new one is worth making.
func (h *History) Outdates(f *Forecast) bool { return h.learned >= f.staleAt }

// Horizons are the ages of a run at which chances are worth comparing. They
// rise, and the last is the limit.
func (f *Forecast) Horizons() []float64 { return f.times }

// Novelty is 1 for a solver that is unknown on jobs like this one, and falls toward 0.
func (f *Forecast) Novelty(solver int) float64 { return f.solvers[solver].novelty }

// Slowness is how many times slower than the rest a solver is on jobs like this one, as a power of two.
func (f *Forecast) Slowness(solver int) float64 { return float64(f.solvers[solver].offset) }

// Promise is the share of like jobs that a solver finished, of those on which it ran. It starts at 1.
func (f *Forecast) Promise(solver int) float64 { return f.solvers[solver].promise }

// Step is the time that a solver's step typically takes on jobs like this one, and the share of variables that it touches.
func (f *Forecast) Step(solver int) (seconds, change float64) {
	e := f.solvers[solver]
	return math.Exp2(e.stepOctaves.mean(math.Log2(HeadStart), localPrior)), e.change.mean(0, localPrior)
}
