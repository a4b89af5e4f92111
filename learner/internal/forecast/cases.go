package forecast

// What may happen on a new job, as a weighted set of cases. Each of the nearest
// past jobs is a case: its solvers take about the times that were seen, and the
// model fills in those that were not. Each difficulty is a case too, in which
// the model supplies all times. Within a case, solvers are independent; failures
// shift weight between the cases, which is how one solver's failure speaks for
// or against another.

import (
	"math"
	"slices"
)

const (
	// So many neighbours are cases, and keep this share of their weight; the
	// rest goes to the cases of their difficulties.
	nearCases         = 24
	nearShare float32 = 0.86
	// The residual's scale around a time that was seen, around one that is only
	// known to be longer than its run, and around a solver's local offset.
	seenScale, cutScale, localScale float32 = 0.4, 0.5, 0.6
	// localPrior is the weight that holds a solver's local offset at its general
	// one, and localTrust the part of the difference that is believed.
	localPrior, localTrust = 0.1, 0.7
	// The same for runs of one length, whose evidence fades by octaveDecay an octave.
	octavePrior, octaveDecay = 1.0, 0.6
	// Doubt about a solver, at some length of run or near this job, widens its
	// forecast. That is what makes the learner explore.
	octaveDoubt, localDoubt = 0.3, 0.15
	// The weight of the last case beside the unsolved neighbours', its chance of a
	// finish in the last octave, and how fast failed runs wear that down.
	hope, hopeHazard, hopeFade float32 = 0.25, 0.1, 15
	// inheritance is the most weight that a solver's older versions have.
	inheritance = 0.3
	// A solver's repute sets in over three octaves from reputeFrom, since short
	// runs go to whoever starts quickest. So much evidence halves it.
	reputeFrom, reputeWeight = -6, 5.0
)

// Forecast is what is expected of one job. It names solvers by their position in the Task.
type Forecast struct {
	// staleAt is how many jobs the history will have learned when this is out of date.
	staleAt int
	solvers []estimate
	// times double up to the limit.
	times   []float64
	weights []float32 // by case
	// survival is the chance that a run outlasts a time, by solver, time and case.
	survival []float32
}

// estimate is what is expected of one solver on this job.
type estimate struct {
	arm *arm // nil for a solver that has never run
	// These are by octave: a solver that starts quickly may lose in the long run.
	offset, scale [octaveCount]float32
	// novelty is 1 for a solver that is unknown near this job, and falls toward 0.
	novelty float64
}

// smoothed spreads evidence to the octaves nearby.
func smoothed(byOctave *[octaveCount]evidence, decay float64) (near [octaveCount]evidence) {
	var shorter, longer evidence
	for i := range octaveCount {
		shorter = evidence{decay*shorter.sum + byOctave[i].sum, decay*shorter.weight + byOctave[i].weight}
		near[i].add(shorter, 1)
		j := octaveCount - 1 - i
		near[j].add(longer, decay)
		longer = evidence{decay*longer.sum + byOctave[j].sum, decay*longer.weight + byOctave[j].weight}
	}
	return near
}

func (h *History) estimate(solver Solver, neighbours []neighbour) estimate {
	e := estimate{arm: h.find(solver.Name, solver.Version)}
	own := e.arm
	if own == nil {
		own = &arm{scale: h.commonScale()}
	}
	var inherited, local evidence
	for _, a := range h.arms {
		if a.name == solver.Name && a != own {
			inherited.add(a.shift, 1)
		}
	}
	general := own.shift
	general.add(inherited, inheritance/max(inherited.weight, inheritance))
	byOctave := smoothed(&own.byOctave, octaveDecay)
	var offsets [octaveCount]float64
	for i, near := range byOctave {
		offsets[i] = near.mean(general.mean(0, offsetPrior), octavePrior)
	}
	tried := 0.0
	for _, n := range neighbours {
		if o := n.job.outcomeOf(own); o != nil {
			tried += float64(n.weight)
			local.add(evidence{o.shift.sum - o.shift.weight*offsets[octaveOf(o.time)], o.shift.weight}, float64(n.weight))
		}
	}
	localVariance := 1 / (local.weight + localPrior)
	for i, near := range byOctave {
		variance := 1 / (max(near.weight, 0) + offsetPrior)
		repute := solver.Repute * min(max(float64(i+firstOctave-reputeFrom)/3, 0), 1) * reputeWeight / (max(near.weight, 0) + reputeWeight)
		e.offset[i] = float32(offsets[i] + localTrust*local.mean(0, localPrior) - repute)
		e.scale[i] = localScale * float32(math.Sqrt(float64(own.scale*own.scale)+octaveDoubt*variance+localDoubt*localVariance))
	}
	if e.novelty = localPrior * localVariance; solver.Incomplete {
		e.novelty = localPrior / (localPrior + tried)
	}
	return e
}

func (h *History) forecast(task Task) *Forecast {
	neighbours := h.space.nearest(h.space.rank(task.Features), h.jobs, h.learned)
	near := neighbours[:min(len(neighbours), nearCases)]
	f := &Forecast{staleAt: h.learned + 1 + min(len(h.jobs)/8, 32)}
	for _, solver := range task.Solvers {
		f.solvers = append(f.solvers, h.estimate(solver, neighbours))
	}
	f.weights = make([]float32, len(difficulties), len(difficulties)+len(near)+1)
	for d := range difficulties {
		f.weights[d] = unknownWeight / float32(len(difficulties))
	}
	for i, n := range neighbours {
		if i < len(near) {
			f.weights = append(f.weights, n.weight*nearShare)
			n.weight *= 1 - nearShare
		}
		for d, chance := range n.job.difficulty {
			f.weights[d] += n.weight * chance
		}
	}

	unsolved := slices.DeleteFunc(slices.Clone(neighbours), func(n neighbour) bool { return n.job.solved() })
	f.weights = append(f.weights, 0)
	for _, n := range unsolved {
		f.weights[len(f.weights)-1] += hope * n.weight
	}
	for halvings := max(0, int(math.Log2(task.Limit/finestSlice(h.beliefOf(neighbours))))); halvings >= 0; halvings-- {
		f.times = append(f.times, math.Ldexp(task.Limit, -halvings))
	}
	f.survival = make([]float32, len(f.solvers)*len(f.times)*len(f.weights))
	first := octaves(f.times[0])
	for s, e := range f.solvers {
		if task.Solvers[s].Incomplete {
			h.fillIncomplete(f, s, neighbours, near)
			continue
		}
		// fill takes a solver's residual at each time.
		fill := func(c int, residual func(time float32, octave int) float32) {
			survival := float32(1)
			for t := range f.times {
				time := first + float32(t)
				survival = min(survival, h.residuals.survival.at(residual(time, octaveOf(time))))
				f.survival[(s*len(f.times)+t)*len(f.weights)+c] = survival
			}
		}
		modelled := func(c int, difficulty float32) {
			fill(c, func(time float32, i int) float32 { return (time - difficulty - e.offset[i]) / e.scale[i] })
		}
		around := func(c int, centre, scale float32) {
			fill(c, func(time float32, _ int) float32 { return (time - centre) / scale })
		}
		for d, difficulty := range difficulties {
			modelled(d, difficulty)
		}
		f.fillHope(s, unsolved)
		for i, n := range near {
			c, typical := len(difficulties)+i, n.job.typical
			switch o := n.job.outcomeOf(e.arm); {
			case o == nil:
				modelled(c, typical)
			case o.finished:
				around(c, o.time, seenScale)
			default:
				expected := typical + e.offset[octaveOf(max(o.time, min(typical, octaves(task.Limit))))]
				scale := cutScale
				if o.time > expected {
					scale = seenScale
				}
				around(c, expected+localScale*h.residuals.median((o.time-expected)/localScale), scale)
			}
		}
	}
	return f
}

// fillHope fills the last case: that the unsolved neighbours can be solved after
// all, by a run longer than any solver has had on them. Without it, a solver that
// is poor elsewhere would never be tried on a family that all others fail on.
func (f *Forecast) fillHope(s int, unsolved []neighbour) {
	// tried is the weight of the runs that ended in each octave, and then beyond it.
	tried, first := make([]float32, len(f.times)), octaves(f.times[0])
	for _, n := range unsolved {
		if o := n.job.outcomeOf(f.solvers[s].arm); o != nil && o.time+0.5 >= first {
			tried[min(int(o.time+0.5-first), len(tried)-1)] += n.weight
		}
	}
	for t := len(tried) - 2; t >= 0; t-- {
		tried[t] += tried[t+1]
	}
	survival := float32(1)
	for t, weight := range tried {
		// Most of the hope is in long runs, so that solvers take turns at those
		// from job to job, rather than all getting a little.
		const fallPerOctave = 0.75
		survival *= 1 - hopeHazard*float32(math.Exp2(fallPerOctave*float64(t+1-len(tried))))/(1+hopeFade*weight)
		f.row(s, t)[len(f.weights)-1] = survival
	}
}

// finestSlice is well below the time of all but the easiest of the likely jobs.
// Shorter slices would only cost decisions and processes.
func finestSlice(difficulty belief) float64 {
	const easiest, octavesBelow = 0.05, 3
	d := 0
	for sum := difficulty[0]; sum < easiest && d < len(difficulty)-1; sum += difficulty[d] {
		d++
	}
	return max(ShortestSlice, math.Exp2(float64(min(difficulties[d], 8)-octavesBelow)))
}

func (f *Forecast) row(solver, time int) []float32 {
	return f.survival[(solver*len(f.times)+time)*len(f.weights):][:len(f.weights)]
}

// outlasts gives, by case, the chance that a run lasts longer than so many seconds.
func (f *Forecast) outlasts(solver int, seconds float64, into []float32) []float32 {
	if seconds <= f.times[0] {
		for c, chance := range f.row(solver, 0) {
			into[c] = 1 - (1-chance)*float32(seconds/f.times[0])
		}
		return into
	}
	fraction, exponent := math.Frexp(min(seconds, f.times[len(f.times)-1]) / f.times[0])
	// A parabola stands in for the logarithm within the octave.
	whole, part := exponent-1, (2*fraction-1)*(5-2*fraction)/3
	before, after := f.row(solver, whole), f.row(solver, min(whole+1, len(f.times)-1))
	share, after, into := float32(part), after[:len(before)], into[:len(before)]
	for c, chance := range before {
		into[c] = chance + share*(after[c]-chance)
	}
	return into
}
