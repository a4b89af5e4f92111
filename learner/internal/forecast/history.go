package forecast

// The model of past jobs. A solver's time on a job is modelled as the
// job's difficulty, plus the solver's offset, plus a residual of the solver's
// own spread. Seen that way, a run that was cut off on a hard job says little
// against its solver, and the winner's time says something about all the others.
// The fit is expectation-maximisation, a few jobs at a time.

import (
	"math"
	"slices"
)

// difficulties are the values that a job's difficulty can take, from a
// millisecond to never.
var difficulties = [...]float32{-10, -8.75, -7.5, -6.25, -5, -3.75, -2.5, -1.25, 0, 1.25, 2.5, 3.75, 5, 6.25, 7.5, 8.75, 10, 11, 12, 13, 14, 15.5, 17, 20, 30}

// belief is a distribution over difficulties.
type belief [len(difficulties)]float32

const (
	// The weights of the priors, in units of information.
	offsetPrior, spreadPrior, commonSpreadPrior = 0.8, 10.0, 8.0
	// localShare is how much of a job's prior difficulty comes from its neighbours.
	localShare float32 = 0.85
)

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
	shift, spread evidence              // spread is the logarithm of the residual's scale
	byOctave      [octaveCount]evidence // shift again, by the time of the run
	offset, scale float32
	luck          luck
}

// outcome is all of one solver's runs on a past job.
type outcome struct {
	arm      *arm
	time     float32 // of its longest run
	finished bool
	// apart is for an incomplete solver, which has no part in the fit.
	apart, failed bool
	// These are its part in the arm's sums.
	shift, spread evidence
	luck          *luck
}

type pastJob struct {
	id       string
	number   int
	features []float64
	ranks    []float32
	outcomes []outcome
	// nearby is the difficulty of the job's neighbours when it came.
	nearby, difficulty belief
	typical            float32 // the mean of difficulty
}

func (j *pastJob) solved() bool {
	return slices.ContainsFunc(j.outcomes, func(o outcome) bool { return o.finished })
}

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
	spread    evidence // of all arms
	// difficulty is summed over the jobs.
	difficulty [len(difficulties)]float64
	nextRefit  int
	space      space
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
	job := &pastJob{id: o.ID, number: h.learned, features: o.Features}
	for i, run := range o.Runs {
		if !slices.ContainsFunc(o.Runs[:i], func(earlier Run) bool { return earlier.Solver == run.Solver }) {
			job.outcomes = append(job.outcomes, h.summarise(o, run))
		}
	}
	job.ranks = h.space.rank(o.Features)
	neighbours := h.space.nearest(job.ranks, h.jobs, h.learned)
	job.nearby = h.beliefOf(neighbours)
	h.space.adapt(job, neighbours, h.learned, h.agreement)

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
		a = &arm{name: first.Solver, version: first.Version, scale: h.commonScale()}
		h.arms = append(h.arms, a)
	}
	a.jobs++
	runs := runsOf(o.Runs, first.Solver)
	longest := slices.MaxFunc(runs, func(a, b Run) int { return int(math.Copysign(1, a.Seconds-b.Seconds)) })
	if runs[len(runs)-1].Failed {
		longest.Seconds = max(longest.Seconds, o.Limit)
	}
	result := outcome{arm: a, time: octaves(longest.Seconds), finished: longest.Finished, apart: first.Incomplete, failed: runs[len(runs)-1].Failed}
	if len(runs) > 1 {
		result.luck = luckOf(runs, func(seconds float64) float64 { return h.chance(a, seconds) })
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
	h.count(job, -1)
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
func (h *History) count(job *pastJob, sign float64) {
	for d, chance := range job.difficulty {
		h.difficulty[d] += sign * float64(chance)
	}
	for _, o := range job.outcomes {
		o.arm.shift.add(o.shift, sign)
		o.arm.byOctave[octaveOf(o.time)].add(o.shift, sign)
		o.arm.spread.add(o.spread, sign)
		h.spread.add(o.spread, sign)
	}
}

// general is the chance of a difficulty for any job.
func (h *History) general(d int) float32 {
	const priorJobs = 3
	return float32((max(h.difficulty[d], 0) + priorJobs/float64(len(difficulties))) / float64(len(h.jobs)+priorJobs))
}

// fit infers a job's difficulty from its runs, and then takes one Newton step
// for the offset and spread of each solver that ran.
func (h *History) fit(job *pastJob) {
	var posterior [len(difficulties)]float64
	total := 0.0
	for d, difficulty := range difficulties {
		posterior[d] = float64((1-localShare)*h.general(d) + localShare*job.nearby[d])
		for _, o := range job.outcomes {
			// The floor keeps a product over many solvers from reaching zero.
			if !o.apart {
				posterior[d] = max(1e-300, posterior[d]*float64(h.residuals.likelihood(o.residual(difficulty), o.finished)))
			}
		}
		total += posterior[d]
	}
	h.count(job, -1)
	job.typical = 0
	for d, difficulty := range difficulties {
		if job.difficulty[d] = 0; posterior[d] > 1e-4*total {
			job.difficulty[d] = float32(posterior[d] / total)
			job.typical += job.difficulty[d] * min(difficulty, 22)
		}
	}
	for i, o := range job.outcomes {
		if !o.apart {
			h.weigh(&job.outcomes[i], &job.difficulty)
		}
	}
	h.count(job, 1)
	common := h.spread.mean(0, commonSpreadPrior)
	for _, o := range job.outcomes {
		o.arm.offset = float32(o.arm.shift.mean(0, offsetPrior))
		o.arm.scale = boundedScale(o.arm.spread.mean(common, spreadPrior))
	}
}

// boundedScale has a floor because a solver that is only ever run alone shows no spread at all.
func boundedScale(logarithm float64) float32 {
	return float32(math.Exp(min(max(logarithm, -0.35), 1.5)))
}

func (h *History) commonScale() float32 { return boundedScale(h.spread.mean(0, commonSpreadPrior)) }

func (o *outcome) residual(difficulty float32) float32 {
	return (o.time - difficulty - o.arm.offset) / o.arm.scale
}

func (h *History) weigh(o *outcome, difficulty *belief) {
	// spreadInformation is about what one finished run tells of a logistic scale.
	const spreadInformation = 1.2
	var shiftScore, shiftWeight, spreadScore, spreadWeight float32
	for d, chance := range difficulty {
		if chance == 0 {
			continue
		}
		if z := o.residual(difficulties[d]); o.finished {
			score := h.residuals.finishedScore.at(z)
			shiftScore += chance * score
			shiftWeight += chance * h.residuals.information.at(max(z, 0)+1)
			spreadScore += chance * (score*z - 1)
			spreadWeight += chance * spreadInformation
		} else {
			score := h.residuals.cutScore.at(z)
			shiftScore += chance * score
			shiftWeight += chance * h.residuals.information.at(z)
			spreadScore += chance * score * z
			spreadWeight += chance * score * max(z, -z)
		}
	}
	scale := o.arm.scale
	shiftWeight /= scale * scale
	o.shift = evidence{float64(shiftScore/scale + shiftWeight*o.arm.offset), float64(shiftWeight)}
	o.spread = evidence{float64(spreadScore) + float64(spreadWeight)*math.Log(float64(scale)), float64(spreadWeight)}
}

// unknownWeight is the weight of the belief that anything can happen, beside
// the nearest neighbour's 1.
const unknownWeight float32 = 0.2

func (h *History) beliefOf(neighbours []neighbour) (b belief) {
	total := unknownWeight
	for _, n := range neighbours {
		total += n.weight
		for d, chance := range n.job.difficulty {
			b[d] += n.weight * chance
		}
	}
	for d := range b {
		b[d] = (b[d] + unknownWeight/float32(len(b))) / total
	}
	return b
}

// chance is how likely a solver is to finish any job within so many seconds.
func (h *History) chance(a *arm, seconds float64) float64 {
	run, unfinished := outcome{arm: a, time: octaves(seconds)}, float32(0)
	for d, difficulty := range difficulties {
		unfinished += h.general(d) * h.residuals.survival.at(run.residual(difficulty))
	}
	return 1 - min(float64(unfinished), 1)
}

// agreement is the log-likelihood of a new job's runs, had it been like an old
// one. It is tempered, as the runs of one job are far from independent.
func (h *History) agreement(job, old *pastJob) float64 {
	const vague, sharp = 1.3, 0.4
	likelihood := 1.0
	for _, o := range job.outcomes {
		// A sharp prediction must count for more than none, or jobs on which the
		// solver never ran would seem the most alike.
		expected, scale := old.typical+o.arm.offset, vague*o.arm.scale
		if then := old.outcomeOf(o.arm); then != nil && then.finished {
			expected, scale = then.time, sharp
		} else if then != nil {
			expected = max(expected, then.time+1.5)
		}
		chance := h.residuals.likelihood((o.time-expected)/scale, o.finished)
		if o.finished {
			chance /= scale
		}
		likelihood = max(1e-300, likelihood*float64(chance))
	}
	return math.Log(likelihood) / math.Sqrt(float64(max(1, len(job.outcomes))))
}
