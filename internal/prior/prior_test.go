package prior_test

import (
	"fmt"
	"slices"
	"testing"

	"satfolio/internal/prior"
	"satfolio/internal/scheduler"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/learner"
)

var members = []learner.Solver{
	{Name: "walk", Incomplete: true}, {Name: "symmetry+a", Step: "symmetry"}, {Name: "gauss+a", Step: "gauss"}, {Name: "circuit+a", Step: "circuit"},
	{Name: "satsuma+a", Step: "satsuma"}, {Name: "cadical"}, {Name: "minisat"},
}

func promises(p prior.Prior, features []float64) map[string]float64 {
	byName := map[string]float64{}
	for _, s := range p.Apply(learner.Task{Solvers: members, Features: features}).Solvers {
		byName[s.Name] = s.Promise
	}
	return byName
}

func TestTheShippedPriorKnowsWhatIsWorthATry(t *testing.T) {
	for name, c := range map[string]struct {
		formula        generate.Formula
		likely, seldom []string
	}{
		"random":        {generate.Random(1, 3, 500, 2000), []string{"walk"}, []string{"gauss+a", "circuit+a"}},
		"pigeons":       {generate.Pigeonhole(12), []string{"symmetry+a", "satsuma+a"}, []string{"gauss+a"}},
		"parity":        {generate.Tseitin(1, 60, 1), []string{"gauss+a"}, nil},
		"large circuit": {generate.Circuit(1, 500, 200_000), nil, []string{"walk", "symmetry+a", "gauss+a"}},
	} {
		for member, promise := range promises(prior.Shipped, scheduler.FeaturesOf(testkit.Formula(t, c.formula.DIMACS()))) {
			unranked := member == "cadical" || member == "minisat"
			if slices.Contains(c.likely, member) && promise < 0.3 || slices.Contains(c.seldom, member) && promise > 0.1 || unranked != (promise == 0) {
				t.Errorf("%s: %s has a promise of %.2f", name, member, promise)
			}
		}
	}
}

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
			{Solver: "a", Seconds: 1, Finished: true}, {Solver: "gauss+a", Seconds: 0.9 - 0.8*share, Finished: true},
		}})
	}
	p := prior.Fit(jobs, "a")
	if without, within, unknown := promises(p, with(0))["gauss+a"], promises(p, with(1))["gauss+a"], promises(p, nil)["gauss+a"]; without > 0.1 || within < 0.9 || unknown != 0.5 {
		t.Errorf("%g without XORs, %g with them, and %g without features", without, within, unknown)
	}
}
