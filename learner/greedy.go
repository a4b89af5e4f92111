package learner

import (
	"math"
	"slices"
)

// Run ages fall into buckets that double in width.
const buckets = 32

func bucketEnd(b int) float64 { return math.Ldexp(shortestSlice, b) }

func bucketStart(b int) float64 {
	if b == 0 {
		return 0
	}
	return bucketEnd(b - 1)
}

// greedy gives the next slice to the run that promises the most completions
// per second, by each solver's finishes per second at risk in the history.
type greedy struct {
	history []Observation
	size    int
}

func newGreedy(options Options) *greedy {
	if options.History == 0 {
		options.History = 1000
	}
	return &greedy{size: options.History}
}

func (g *greedy) Learn(o Observation) {
	g.history = append(slices.DeleteFunc(g.history, func(old Observation) bool { return o.ID != "" && old.ID == o.ID }), o)
	g.history = g.history[max(0, len(g.history)-g.size):]
}

type greedyPlan struct {
	task    Task
	hazards [][buckets]float64
}

func (g *greedy) Plan(task Task) Plan {
	const changedWeight, priorFinishes, priorWidths = 0.1, 0.2, 2
	plan := greedyPlan{task, make([][buckets]float64, len(task.Solvers))}
	for s, solver := range task.Solvers {
		var finishes, atRisk [buckets]float64
		for _, o := range g.history {
			for _, run := range o.Runs {
				if run.Solver != solver.Name {
					continue
				}
				weight := 1.0
				if run.Version != solver.Version {
					weight = changedWeight
				}
				if run.Failed {
					run.Seconds = o.Limit
				}
				for b := 0; b < buckets && bucketStart(b) < run.Seconds; b++ {
					atRisk[b] += weight * (min(run.Seconds, bucketEnd(b)) - bucketStart(b))
					if run.Finished && run.Seconds <= bucketEnd(b) {
						finishes[b] += weight
					}
				}
			}
		}
		for b := range buckets {
			plan.hazards[s][b] = (finishes[b] + priorFinishes) / (atRisk[b] + priorWidths*(bucketEnd(b)-bucketStart(b)))
		}
	}
	return plan
}

func (p greedyPlan) Next(progress Progress) (best Choice, found bool) {
	for s, solver := range p.task.Solvers {
		if progress.Barred[s] {
			continue
		}
		age, mass := progress.spent(solver.Name), 0.0
		for b := 0; b < buckets && bucketStart(b) < age+progress.Left; b++ {
			end := min(bucketEnd(b), age+progress.Left)
			if end <= age {
				continue
			}
			mass += p.hazards[s][b] * (end - max(age, bucketStart(b)))
			if rate := mass / (end - age); rate > best.Rate {
				best, found = Choice{Action{Solver: solver.Name, Seconds: max(shortestSlice, age/2)}, rate}, true
			}
		}
	}
	return best, found
}
