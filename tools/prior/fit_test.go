package main

import (
	"fmt"
	"testing"

	"satfolio/learner"
)

func TestFitLearnsWhichFeatureTells(t *testing.T) {
	const xorShare = 20
	with := func(share float64) []float64 {
		features := make([]float64, 24)
		features[xorShare] = share
		return features
	}
	var jobs []learner.Observation
	for i := range 60 {
		share := float64(i % 2)
		jobs = append(jobs, learner.Observation{ID: fmt.Sprint(i%6, "/x.cnf"), Features: with(share), Runs: []learner.Run{
			{Solver: incumbent, Seconds: 1, Finished: true}, {Solver: "gauss+a", Seconds: 0.9 - 0.8*share, Finished: true},
		}})
	}
	p := fit(jobs)
	promise := func(features []float64) float64 {
		return p.Apply(learner.Task{Solvers: []learner.Solver{{Name: "gauss+a", Step: "gauss"}}, Features: features}).Solvers[0].Promise
	}
	if without, within, unknown := promise(with(0)), promise(with(1)), promise(nil); without > 0.1 || within < 0.9 || unknown != 0.5 {
		t.Errorf("%g without XORs, %g with them, and %g without features", without, within, unknown)
	}
}
