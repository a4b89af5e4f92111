package forecast

// One round of the fit.

import "math"

// round gathers what the samples say against some standings, and then moves those.
type round struct {
	*standings
	prior *standings
	// steps are those of the mean level and of each member's line. They are taken together,
	// since runs only ever show their sums and differences.
	steps equations
	told  []matrix // by member, the information on its line
	// These are for the logarithms of the variances.
	// The sum is the slope of the log-likelihood, and the weight is the information.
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
	movedBy := func(m int) line { return r.members[m].slowness.minus(r.prior.members[m].slowness) }
	moved := movedBy(m)
	middle, slope := []term{{middleOf(m), 1}, {middleOf(head), -1}}, []term{{slopeOf(m), 1}, {slopeOf(head), -1}}
	if head == m {
		middle, slope = middle[:1], slope[:1]
	} else {
		moved, width = moved.minus(movedBy(head)), width*kinDoubt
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
