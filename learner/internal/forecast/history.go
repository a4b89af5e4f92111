package forecast

import (
	"slices"
	"sync/atomic"
)

// arm is one version of one member.
type arm struct {
	name, version  string
	number         int // of all arms ever made
	jobs, finishes int
	luck           luck
}

// outcome is all of one member's runs on a past job.
type outcome struct {
	arm  *arm
	time float64 // of its longest run
	// finished and failed are both false for a run that was cut.
	finished, failed    bool
	luck                *luck
	stepSeconds, change float64
}

type pastJob struct {
	id       string
	number   int
	features []float64
	ranks    []float32
	outcomes []outcome
	limit    float64 // in octaves
	account  Account
	solved   bool // which no outcome shows if a restart did it
}

// History is what has been learned from the latest jobs.
type History struct {
	size     int
	jobs     []*pastJob // oldest first
	byID     map[string]*pastJob
	learned  int // jobs ever added
	arms     []*arm
	armsMade int
	space    space
	// fitted is atomic, so that forecasts may be made side by side.
	fitted atomic.Pointer[fitted]
}

// NewHistory returns a history that remembers so many jobs.
func NewHistory(size int) *History { return &History{size: size, byID: map[string]*pastJob{}} }

// Len is how many jobs are remembered.
func (h *History) Len() int { return len(h.jobs) }

// Outdates tells whether so much has been learned since a forecast that a new one is worth making.
func (h *History) Outdates(f *Forecast) bool { return h.learned >= f.staleAt }

// Learn adds a job, in place of any earlier one with the same ID.
func (h *History) Learn(o Job) {
	if len(o.Runs) == 0 {
		return
	}
	if old := h.byID[o.ID]; old != nil {
		h.remove(old)
	}
	job := &pastJob{id: o.ID, number: h.learned, features: o.Features, ranks: h.space.rank(o.Features), limit: octaves(o.Limit), account: o.Account}
	for i, run := range o.Runs {
		job.solved = job.solved || run.Finished
		if !slices.ContainsFunc(o.Runs[:i], func(earlier Run) bool { return earlier.Solver == run.Solver }) {
			job.outcomes = append(job.outcomes, h.summarise(o, run))
		}
	}
	job.count(1)
	h.learned++
	h.jobs = append(h.jobs, job)
	if o.ID != "" {
		h.byID[o.ID] = job
	}
	if len(h.jobs) > h.size {
		h.remove(h.jobs[0])
	}
	h.space.refresh(h.jobs, h.learned)
}

func (h *History) find(name, version string) *arm {
	for _, a := range h.arms {
		if a.name == name && a.version == version {
			return a
		}
	}
	return nil
}

// summarise gathers the runs of one member, given its first.
func (h *History) summarise(o Job, first Run) outcome {
	result := outcome{arm: h.find(first.Solver, first.Version), stepSeconds: first.StepSeconds, change: first.Change}
	if result.arm == nil {
		result.arm = &arm{name: first.Solver, version: first.Version, number: h.armsMade}
		h.armsMade++
		h.arms = append(h.arms, result.arm)
	}
	runs := slices.DeleteFunc(slices.Clone(o.Runs), func(run Run) bool { return run.Solver != first.Solver })
	longest := first
	for _, run := range runs {
		if run.Seconds > longest.Seconds {
			longest = run
		}
	}
	if result.failed = runs[len(runs)-1].Failed; result.failed {
		longest = Run{Seconds: max(longest.Seconds, o.Limit)}
	}
	if result.time, result.finished = octaves(longest.Seconds), longest.Finished; len(runs) > 1 {
		result.luck = luckOf(runs)
	}
	return result
}

// count adds a job to its members' sums, or takes it out.
func (job *pastJob) count(sign int) {
	for _, o := range job.outcomes {
		if o.arm.jobs += sign; o.finished {
			o.arm.finishes += sign
		}
		if o.luck != nil {
			o.arm.luck.add(o.luck, float64(sign))
		}
	}
}

func (h *History) remove(job *pastJob) {
	job.count(-1)
	h.arms = slices.DeleteFunc(h.arms, func(a *arm) bool { return a.jobs == 0 })
	at := slices.Index(h.jobs, job)
	h.jobs = slices.Delete(h.jobs, at, at+1)
	delete(h.byID, job.id)
}

func (job *pastJob) outcomeOf(a *arm) *outcome {
	for i := range job.outcomes {
		if job.outcomes[i].arm == a {
			return &job.outcomes[i]
		}
	}
	return nil
}
