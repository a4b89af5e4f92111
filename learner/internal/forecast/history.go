package forecast

// The model of past jobs. A solver's time on a job is modelled as the
// job's difficulty, plus the solver's offset, plus a
// residual. Seen that way, a run that was cut off on a hard job says little
// against its solver, and the winner's time says something about all the others.
// The fit is expectation-maximisation, a few jobs at a time.

import (
	"math"
	"slices"
)

// difficulties are the values that a job's difficulty can take: even steps from a
// millisecond to a few days, and then never.
var difficulties = func() (grid belief) {
	for d := range grid {
		grid[d] = -10 + 1.25*float32(d)
	}
	grid[len(grid)-1] = 30
	return grid
}()

// belief is a distribution over difficulties.
type belief [25]float32

// refits is how many old jobs are fitted again for each new one.
const refits = 6

// evidence is a weighted sum of estimates.
type evidence struct{ sum, weight float64 }

func (e *evidence) add(other evidence, times float64) {
	e.sum += times * other.sum
	e.weight += times * other.weight
}

// mean shrinks toward a prior that has so much weight.
func (e evidence) mean(prior, weight float64) float64 {
	return (e.sum + prior*weight) / (max(e.weight, 0) + weight)
}

// arm is one version of one solver.
type arm struct {
	name, version string
	jobs          int
	shift         evidence
	offset        float32
	luck          luck
}

// outcome is all of one solver's runs on a past job.
type outcome struct {
	arm      *arm
	time     float32 // of its longest run
	finished bool
	// apart is for a run that has no part in the fit: that of an incomplete solver, or a declined one.
	apart, failed, declined bool
	shift                   evidence // its part in the arm's sum
	luck                    *luck
	stepSeconds, change     float64
}

type pastJob struct {
	id       string
	number   int
	features []float64
	ranks    []float32
	outcomes []outcome
	// nearby is the difficulty of the job's neighbours when it came.
	nearby, difficulty belief
	limit              float32 // in octaves
	typical            float32 // the mean of difficulty
}

func (j *pastJob) finishers() (count int) {
	for _, o := range j.outcomes {
		if o.finished {
			count++
		}
	}
	return count
}

func (j *pastJob) solved() bool { return j.finishers() > 0 }

func (j *pastJob) outcomeOf(a *arm) *outcome {
	for i := range j.outcomes {
		if j.outcomes[i].arm == a {
			return &j.outcomes[i]
		}
	}
	return nil
}

// History is what has been learned from the latest jobs.
type History struct {
	residuals *residuals
	size      int
	jobs      []*pastJob // oldest first
	byID      map[string]*pastJob
	learned   int // jobs ever added
	arms      []*arm
	nextRefit int
	space     space
}

// ready puts off the tables until they are needed, so that an unused history costs nothing.
func (h *History) ready() *History {
	if h.residuals == nil {
		h.residuals = newResiduals()
	}
	return h
}

func (h *History) find(name, version string) *arm {
	for _, a := range h.arms {
		if a.name == name && a.version == version {
			return a
		}
	}
	return nil
}

func (h *History) add(o Job) {
	if old := h.byID[o.ID]; old != nil {
		h.remove(old)
	}
	job := &pastJob{id: o.ID, number: h.learned, features: o.Features, limit: octaves(o.Limit)}
	for i, run := range o.Runs {
		if !slices.ContainsFunc(o.Runs[:i], func(earlier Run) bool { return earlier.Solver == run.Solver }) {
			job.outcomes = append(job.outcomes, h.summarise(o, run))
		}
	}
	job.ranks = h.space.rank(o.Features)
	job.nearby = beliefOf(h.nearest(job.ranks))

	h.learned++
	h.jobs = append(h.jobs, job)
	if o.ID != "" {
		h.byID[o.ID] = job
	}
	if len(h.jobs) > h.size {
		h.remove(h.jobs[0])
	}
	h.space.refresh(h.jobs, h.learned)
	h.fit(job)
	for range min(refits, len(h.jobs)) {
		h.nextRefit = (h.nextRefit + 1) % len(h.jobs)
		h.fit(h.jobs[h.nextRefit])
	}
}

// summarise gathers the runs of one solver, given its first.
func (h *History) summarise(o Job, first Run) outcome {
	a := h.find(first.Solver, first.Version)
	if a == nil {
		a = &arm{name: first.Solver, version: first.Version}
		h.arms = append(h.arms, a)
	}
	a.jobs++
	runs := runsOf(o.Runs, first.Solver)
	longest := slices.MaxFunc(runs, func(a, b Run) int { return int(math.Copysign(1, a.Seconds-b.Seconds)) })
	if runs[len(runs)-1].Failed {
		longest.Seconds = max(longest.Seconds, o.Limit)
	}
	result := outcome{arm: a, time: octaves(longest.Seconds), finished: longest.Finished, apart: first.Incomplete || first.Declined, declined: first.Declined, failed: runs[len(runs)-1].Failed}
	result.stepSeconds, result.change = first.StepSeconds, first.Change
	if len(runs) > 1 {
		result.luck = luckOf(runs)
		a.luck.add(result.luck, 1)
	}
	return result
}

func runsOf(runs []Run, solver string) (own []Run) {
	for _, run := range runs {
		if run.Solver == solver {
			own = append(own, run)
		}
	}
	return own
}

func (h *History) remove(job *pastJob) {
	job.count(-1)
	for _, o := range job.outcomes {
		if o.luck != nil {
			o.arm.luck.add(o.luck, -1)
		}
		o.arm.jobs--
	}
	h.arms = slices.DeleteFunc(h.arms, func(a *arm) bool { return a.jobs == 0 })
	at := slices.Index(h.jobs, job)
	h.jobs = slices.Delete(h.jobs, at, at+1)
	delete(h.byID, job.id)
}

// count adds a job's present fit to the sums, or takes it out.
func (job *pastJob) count(sign float64) {
	// A job is easy if it takes less than an eighth of its limit.
	weight := math.Exp2(easyDiscount * min(0, float64(job.typical-job.limit)+3))
	for _, o := range job.outcomes {
		o.arm.shift.add(o.shift, sign*weight)
	}
}

// fit infers a job's difficulty from its runs, and then takes one Newton step
// for the offset of each solver that ran.
func (h *History) fit(job *pastJob) {
	var posterior [len(difficulties)]float64
	total := 0.0
	for d, difficulty := range difficulties {
		posterior[d] = float64(job.nearby[d])
		for _, o := range job.outcomes {
			// A member whose step changed the formula solved another one, which says nothing of this one.
			if !o.apart && o.change == 0 {
				// The floor keeps a product over many solvers from reaching zero.
				posterior[d] = max(1e-300, posterior[d]*float64(h.residuals.likelihood(o.residual(difficulty), o.finished)))
			}
		}
		total += posterior[d]
	}
	job.count(-1)
	job.typical = 0
	for d, difficulty := range difficulties {
		if job.difficulty[d] = 0; posterior[d] > 1e-4*total {
			job.difficulty[d] = float32(posterior[d] / total)
			job.typical += job.difficulty[d] * min(difficulty, difficulties[len(difficulties)-2])
		}
	}
	for i, o := range job.outcomes {
		if !o.apart {
			h.weigh(&job.outcomes[i], &job.difficulty)
		}
	}
	job.count(1)
	for _, o := range job.outcomes {
		o.arm.offset = float32(o.arm.shift.mean(0, generalPrior))
	}
}

func (o *outcome) residual(difficulty float32) float32 { return o.time - difficulty - o.arm.offset }

// weigh finds what a run says of its solver's offset, and with how much weight.
func (h *History) weigh(o *outcome, difficulty *belief) {
	var score, weight float32
	for d, chance := range difficulty {
		switch z := o.residual(difficulties[d]); {
		case chance == 0:
		case o.finished:
			score += chance * h.residuals.finishedScore.at(z)
			weight += chance * h.residuals.information.at(max(z, 0)+1)
		default:
			score += chance * h.residuals.cutScore.at(z)
			weight += chance * h.residuals.information.at(z)
		}
	}
	o.shift = evidence{float64(score + weight*o.arm.offset), float64(weight)}
}

// beliefOf is the difficulty to expect of a job that has these neighbours.
func beliefOf(neighbours []neighbour) (b belief) {
	for d := range b {
		b[d] = unknownWeight / float32(len(b))
	}
	for _, n := range neighbours {
		for d, chance := range n.job.difficulty {
			b[d] += n.weight * chance
		}
	}
	normalise(b[:])
	return b
}
