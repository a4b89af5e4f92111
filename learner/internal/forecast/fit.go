package forecast

// The most likely standings, by Fisher scoring.

import (
	"math"
	"slices"
)

// The rounds of a fit are few. Every forecast makes a local one, which starts near its end.
const generalRounds, localRounds = 10, 4

// fitted are the standings on all jobs, which serve until a few more have been learned.
type fitted struct {
	*standings
	solvers []Solver
	staleAt int
}

func (h *History) generalFor(f *Forecast) *standings {
	alike := func(a, b Solver) bool {
		a.Promise, a.Changed = b.Promise, b.Changed
		return a == b
	}
	if h.learned >= h.fitted.staleAt || !slices.EqualFunc(h.fitted.solvers, f.task.Solvers, alike) {
		samples := make([]sample, len(h.jobs))
		for i, job := range h.jobs {
			samples[i] = f.sampleOf(job, math.Exp2(-float64(h.learned-job.number)/halfLife))
		}
		h.fitted = fitted{f.fit(samples, f.reputed(), f.doubt, generalRounds), f.task.Solvers, h.learned + 1 + min(len(h.jobs)/16, 32)}
	}
	return h.fitted.standings
}

// reputed returns the standings before any run.
func (f *Forecast) reputed() *standings {
	s := &standings{f.yardstick, normal{f.usual, f.scatter}, make([]standing, len(f.arms))}
	spread, favourite := f.spreadShare*f.diversity, f.task.Favourite
	for m, solver := range f.task.Solvers {
		repute, share := solver.Repute, 0.5
		if favourite >= 0 {
			if repute, share = repute-f.task.Solvers[favourite].Repute, 1-kinNoise; f.heads[m] == favourite {
				share = kinNoise
			}
		}
		s.members[m] = standing{slowness: line{middle: -reputeWorth * repute}, noise: share * logisticVariance * spread * spread}
	}
	return s
}

// fit improves earlier standings, whose slownesses may be off by so many spreads. The favourite stays put.
func (f *Forecast) fit(samples []sample, prior *standings, doubt float64, rounds int) *standings {
	members := len(prior.members)
	s := &standings{prior.yardstick, prior.levels, slices.Clone(prior.members)}
	r := round{standings: s, prior: prior, steps: newEquations(1 + 2*members), told: make([]matrix, members), noises: make([]evidence, members)}
	for i := range rounds {
		for _, job := range samples {
			r.score(job)
		}
		for m, head := range f.heads {
			width := doubt * max(leastSpread, f.spreadShare*f.diversity)
			if m == f.task.Favourite {
				width = 1e-4
			}
			r.recall(m, head, width)
		}
		r.moveSlowness()
		if i >= rounds/4 { // until then, a slowness that is still far off would pass for noise
			r.moveNoise()
		}
		r.clear()
	}
	return s
}

// round gathers what the samples say against some standings, and then moves those.
type round struct {
	*standings
	prior *standings
	// steps are those of the mean level and of each member's line. They are taken together, since runs only ever show their sums and differences.
	steps equations
	told  []matrix // by member, the information on its line
	// These are for the logarithms of the variances: the sum is the slope of the log-likelihood, and the weight is the information.
	variance evidence
	noises   []evidence
	// louder is the logarithm of how much all noises have grown together.
	louder float64
	// throughLevel is scratch for score.
	throughLevel []term
}

// The unknowns of the steps.
const meanLevel = 0

func middleOf(member int) int { return 1 + 2*member }
func slopeOf(member int) int  { return 2 + 2*member }

func (r *round) clear() {
	r.steps.clear()
	clear(r.told)
	clear(r.noises)
	r.variance = evidence{}
}

func (r *round) score(job sample) {
	precision := 1 / r.levels.variance
	r.throughLevel = append(r.throughLevel[:0], term{meanLevel, -precision})
	r.steps.add(job.weight*precision, 0, term{meanLevel, 1})
	level := r.levelOf(job.runs, func(run sighting, others normal, found surprise) {
		m, expected, stretch, told := run.member, r.expect(run.member, others), r.stretch(run.member), found.information
		hardness := r.hardness(others.mean + others.variance*stretch*found.pull) // of the level with this run too
		if !run.finished {
			told = 3 * informationBelow(found.pull*expected.spread()) / expected.variance
		}
		r.told[m].add(hardness, job.weight*told)
		// This is what the run would tell if the level were known.
		alone := told / (1 - told*stretch*stretch*others.variance)
		r.steps.add(job.weight*alone, 0, term{middleOf(m), 1}, term{slopeOf(m), hardness})
		r.steps.add(0, job.weight*found.pull, term{middleOf(m), 1}, term{slopeOf(m), r.hardness(others.mean)})
		r.throughLevel = append(r.throughLevel, term{middleOf(m), alone * stretch}, term{slopeOf(m), alone * stretch * hardness})
		precision += alone * stretch * stretch

		// A steeper line and more noise both widen what is expected.
		widen, onWidth := job.weight*found.widen, job.weight*told/expected.variance/2
		bySlope, noise := 2*stretch*others.variance/r.deviation, r.members[m].noise
		r.steps.add(1.5*onWidth, widen, term{slopeOf(m), bySlope})
		r.told[m].slope += onWidth * bySlope * bySlope
		r.noises[m].gain(widen*noise, onWidth*noise*noise)
	})
	// The level is not known, and so takes its part of the information.
	r.steps.add(-job.weight/precision, 0, r.throughLevel...)
	gap, known := level.mean-r.levels.mean, 1-level.variance/r.levels.variance
	r.steps.add(0, job.weight*gap/r.levels.variance, term{meanLevel, 1})
	r.variance.gain(job.weight*(gap*gap/r.levels.variance-known)/2, job.weight*known*known/2)
}

// recall pulls a member back toward the prior, from which it may be off by some width. A mode goes with its solver, the head.
func (r *round) recall(m, head int, width float64) {
	moved, middle, slope := r.members[m].slowness.minus(r.prior.members[m].slowness), []term{{middleOf(m), 1}, {middleOf(head), -1}}, []term{{slopeOf(m), 1}, {slopeOf(head), -1}}
	if head == m {
		middle, slope = middle[:1], slope[:1]
	} else {
		moved, width = moved.minus(r.members[head].slowness.minus(r.prior.members[head].slowness)), width*kinDoubt
	}
	belief := matrix{middle: 1 / (width * width), slope: 1 / (width * width * slopeDoubt * slopeDoubt)}
	r.steps.add(belief.middle, -belief.middle*moved.middle, middle...)
	r.steps.add(belief.slope, -belief.slope*moved.slope, slope...)
	r.members[m].doubt = belief.plus(r.told[m]).inverse()
}

func (r *round) moveSlowness() {
	usual := r.prior.levels
	r.steps.add(1/usual.variance, (usual.mean-r.levels.mean)/usual.variance, term{meanLevel, 1})
	steps := r.steps.solve()
	r.levels.mean += steps[meanLevel]
	for m := range r.members {
		slowness := &r.members[m].slowness
		slowness.middle += steps[middleOf(m)]
		// Whatever the runs say, a harder job takes longer.
		slowness.slope = max(-0.6*r.deviation, min(slowness.slope+steps[slopeOf(m)], 1.5*r.deviation))
	}
}

// moveNoise moves the variances: that of the levels, all noises together, and then each by itself.
func (r *round) moveNoise() {
	// The steps are halved, as the variances explain the same scatter.
	step := func(e evidence, off float64) float64 {
		return within(1, (e.sum-noisePrior*off)/(2*e.weight+noisePrior))
	}
	r.levels.variance *= math.Exp(step(r.variance, math.Log(r.levels.variance/r.prior.levels.variance)))
	var all evidence
	for _, own := range r.noises {
		all.gain(own.sum, own.weight)
	}
	common := step(all, r.louder)
	r.louder += common
	for m, own := range r.noises {
		noise := r.members[m].noise * math.Exp(common)
		own.sum -= 2 * own.weight * common
		r.members[m].noise = max(0.005, noise*math.Exp(step(own, math.Log(noise/r.prior.members[m].noise)-r.louder)))
	}
}

func within(most, value float64) float64 { return max(-most, min(value, most)) }

// informationBelow is what a run tells, in units of its spread, if it is cut where it has had this chance to finish.
func informationBelow(chance float64) float64 { return (1 - (1-chance)*(1-chance)*(1-chance)) / 3 }
