package prior_test

import (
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
