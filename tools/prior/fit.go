package main

import (
	"math"
	"path"
	"slices"
	"strings"

	"satfolio/internal/prior"
	"satfolio/learner"
)

const (
	// trivial jobs end in the incumbent's first slice, whatever the others would do.
	trivial = 0.03
	// ridge holds the weights near 0, in jobs of full weight.
	ridge = 0.15
)

type example struct {
	inputs      []float64
	won, weight float64
}

// familyOf is the folder of a recorded job's file.
func familyOf(id string) string { return path.Base(path.Dir(id)) }

// fit learns from recordings in which the incumbent and each step or local search ran on its own.
func fit(jobs []learner.Observation) prior.Prior {
	sizes, examples := map[string]float64{}, map[string][]example{}
	for _, job := range jobs {
		sizes[familyOf(job.ID)]++
	}
	for _, job := range jobs {
		at, in := slices.IndexFunc(job.Runs, func(run learner.Run) bool { return run.Solver == incumbent }), prior.Inputs(job.Features)
		if at < 0 || in == nil || job.Runs[at].Seconds < trivial {
			continue
		}
		for _, run := range job.Runs {
			if name, _, isPair := strings.Cut(run.Solver, "+"); isPair || run.Incomplete {
				won := 0.0
				if run.Finished && (!job.Runs[at].Finished || run.Seconds < job.Runs[at].Seconds/2) {
					won = 1
				}
				// A large family counts for more than a small one, but not in proportion.
				examples[name] = append(examples[name], example{in, won, 2 / math.Sqrt(sizes[familyOf(job.ID)])})
			}
		}
	}
	p := prior.Prior{}
	for name, all := range examples {
		p[name] = regress(all)
	}
	return p
}

// regress descends the gradient, which is quick enough for some hundred examples.
func regress(examples []example) prior.Rule {
	rule, total := prior.Rule{Weights: make([]float64, len(examples[0].inputs))}, 0.0
	for _, e := range examples {
		rule.Usual, total = rule.Usual+e.won*e.weight, total+e.weight
	}
	for range 3000 {
		slope := make([]float64, len(rule.Weights))
		for _, e := range examples {
			miss := e.weight * (e.won - rule.Chance(e.inputs))
			for i, input := range e.inputs {
				slope[i] += miss * input
			}
		}
		for i := range slope {
			rule.Weights[i] += (slope[i] - ridge*rule.Weights[i]) / total
		}
	}
	round := func(value float64) float64 { return math.Round(100*value) / 100 }
	for i, weight := range rule.Weights {
		rule.Weights[i] = round(weight)
	}
	rule.Usual = max(round(rule.Usual/total), 0.01)
	return rule
}
