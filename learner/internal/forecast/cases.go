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
	// offset and scale place its times beside the job's difficulty.
	offset, scale float32
	promise       float64
	finishes      []float32 // its times on the neighbours
	// novelty is 1 for a solver that is unknown near this job, and falls toward 0.
	novelty float64
	// stepOctaves and change are what its step took and found on the neighbours.
	stepOctaves, change evidence
}

func (h *History) estimate(solver Solver, neighbours []neighbour) estimate {
	e := estimate{arm: h.find(solver.Name, solver.Version)}
	var general, local, finished evidence
	if e.arm != nil {
		general = e.arm.shift
	}
	var otherVersions evidence
	for _, a := range h.arms {
		if a.name == solver.Name && a != e.arm {
			otherVersions.add(a.shift, 1)
		}
	}
	// They are a hint that weighs no more than the prior does.
	general.add(otherVersions, generalPrior/max(otherVersions.weight, generalPrior))
	usual := general.mean(0, generalPrior)
	for _, n := range neighbours {
		if o := n.job.outcomeOf(e.arm); o != nil {
			if local.add(o.shift, float64(n.weight)); o.stepSeconds > 0 {
				e.stepOctaves.add(evidence{float64(octaves(o.stepSeconds)), 1}, float64(n.weight))
				e.change.add(evidence{o.change, 1}, float64(n.weight))
			}
			if finished.weight += float64(n.weight); o.finished {
				finished.sum, e.finishes = finished.sum+float64(n.weight), append(e.finishes, o.time)
			}
		}
	}
	known := max(general.weight, 0)
	e.offset = float32(local.mean(usual, localPrior) - solver.Repute*reputeWeight/(known+reputeWeight))
	e.novelty, e.promise = localPrior/(localPrior+local.weight), finished.mean(1, localPrior)
	// Doubt widens the forecast, which is what makes the learner explore.
	e.scale = float32(localSpread * math.Sqrt(1+e.novelty))
	if solver.Incomplete {
		e.novelty = localPrior / (localPrior + finished.weight)
	}
	return e
}

func (h *History) forecast(task Task) *Forecast {
	neighbours := h.nearest(h.space.rank(task.Features))
	nearest := min(len(neighbours), neighbourCount/4)
	if len(task.Features) == 0 {
		nearest = len(neighbours)
	}
	near := casesOf(neighbours[:nearest])
	f := &Forecast{staleAt: h.learned + 1 + min(len(h.jobs)/8, 32)}
	for _, solver := range task.Solvers {
		f.solvers = append(f.solvers, h.estimate(solver, neighbours))
	}
	f.weights = make([]float32, len(difficulties), len(difficulties)+len(near)+1)
	for d := range difficulties {
		f.weights[d] = unknownWeight / float32(len(difficulties))
	}
	for _, n := range near {
		f.weights = append(f.weights, n.weight*(1-unknownWeight))
	}
	for i, n := range neighbours {
		if i < nearest {
			n.weight *= unknownWeight
		}
		for d, chance := range n.job.difficulty {
			f.weights[d] += n.weight * chance
		}
	}

	unsolved := slices.DeleteFunc(slices.Clone(neighbours), func(n neighbour) bool { return n.job.solved() })
	// Hope counts most where all neighbours are unsolved, since there is then nothing to lose.
	stuck := weightOf(unsolved)
	f.weights = append(f.weights, hope*stuck*stuck/(weightOf(neighbours)+unknownWeight))
	for halvings := max(0, int(math.Log2(task.Limit/finestSlice(beliefOf(neighbours))))); halvings >= 0; halvings-- {
		f.times = append(f.times, math.Ldexp(task.Limit, -halvings))
	}
	f.survival = make([]float32, len(f.solvers)*len(f.times)*len(f.weights))
	first := octaves(f.times[0])
	for s, e := range f.solvers {
		if task.Solvers[s].Incomplete {
			h.fillIncomplete(f, s, neighbours, near)
			continue
		}
		around := func(c int, centre, scale float32) {
			for t := range f.times {
				f.row(s, t)[c] = h.residuals.survival.at((first + float32(t) - centre) / scale)
			}
		}
		for d, difficulty := range difficulties {
			around(d, difficulty+e.offset, e.scale)
		}
		f.fillHope(s, unsolved)
		for i, n := range near {
			c, expected := len(difficulties)+i, n.job.typical+e.offset
			seen := float32(seenSpread)
			if n.shift != 0 { // half of the difference is in the shift
				seen /= 2
			}
			switch o := n.job.outcomeOf(e.arm); {
			case o == nil || o.declined:
				around(c, n.shift+expected, e.scale)
			case o.finished:
				around(c, n.shift+o.time, seen)
			default:
				// A run that was cut early has shown little.
				scale := e.scale
				if o.time > expected-2*spread {
					scale = seen
				}
				around(c, n.shift+expected+e.scale*h.residuals.median((o.time-expected)/e.scale), scale)
			}
		}
	}
	return f
}

// casesOf makes an easier and a harder case of a job that several solvers finished. A new job differs
// from it mostly for all of them alike; were that noise each solver's own, twins would seem worth a share each.
func casesOf(neighbours []neighbour) (cases []neighbour) {
	for _, n := range neighbours {
		if n.job.finishers() < 2 {
			cases = append(cases, n)
		} else {
			cases = append(cases, neighbour{job: n.job, weight: n.weight / 2, shift: -1}, neighbour{job: n.job, weight: n.weight / 2, shift: 1})
		}
	}
	return cases
}

func weightOf(neighbours []neighbour) (sum float32) {
	for _, n := range neighbours {
		sum += n.weight
	}
	return sum
}

// fillHope fills the last case: that the unsolved neighbours can be solved after
// all, by a run longer than any solver has had on them. Without it, a solver that
// is poor elsewhere would never be tried on a family that all others fail on.
func (f *Forecast) fillHope(s int, unsolved []neighbour) {
	// tried is the weight of the runs that ended in each octave, and then beyond it.
	tried, first := make([]float32, len(f.times)), octaves(f.times[0])
	for _, n := range unsolved {
		if o := n.job.outcomeOf(f.solvers[s].arm); o != nil && !o.declined && o.time+0.5 >= first {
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
		survival *= 1 - float32(priorHazard*math.Sqrt(f.times[t]/f.times[len(tried)-1]))/(1+weight/priorHazard)
		f.row(s, t)[len(f.weights)-1] = survival
	}
}

// finestSlice is well below the time of all but the easiest of the likely jobs.
// Shorter slices would only cost decisions and processes.
func finestSlice(difficulty belief) float64 {
	d := 0
	for sum := difficulty[0]; sum < surprises && d < len(difficulty)/2; sum += difficulty[d] {
		d++
	}
	return max(ShortestSlice, math.Exp2(float64(difficulties[d])-2*spread))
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
