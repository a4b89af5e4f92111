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
	task    Task
	staleAt int
}

func (k *fitted) suits(task Task) bool {
	return k.task.Favourite == task.Favourite && slices.EqualFunc(k.task.Solvers, task.Solvers, func(a, b Solver) bool {
		a.Promise, a.Changed = b.Promise, b.Changed // which differ from job to job
		return a == b
	})
}

func (h *History) generalFor(f *Forecast) *standings {
	if kept := h.fitted.Load(); kept != nil && h.learned < kept.staleAt && kept.suits(f.task) {
		return kept.standings
	}
	samples := make([]sample, len(h.jobs))
	for i, job := range h.jobs {
		samples[i] = f.sampleOf(job, math.Exp2(-float64(h.learned-job.number)/halfLife))
	}
	general := f.fit(samples, f.reputed(), f.doubt, generalRounds)
	h.fitted.Store(&fitted{general, f.task, h.learned + 1 + min(len(h.jobs)/16, 32)})
	return general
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
