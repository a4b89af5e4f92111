package protocol

import (
	"testing"

	"satfolio/learner"
)

func TestWhichWorkerSuitsWhichJob(t *testing.T) {
	a, b, local := learner.Solver{Name: "a"}, learner.Solver{Name: "b"}, learner.Solver{Name: "local", Incomplete: true}
	has := func(solvers ...learner.Solver) Profile { return Profile{Solvers: solvers, Provers: []string{"b"}} }
	withChecker := has(b)
	withChecker.Checker = true
	upgraded := func(p Profile) Profile { p.Verifies = true; return p }
	for name, c := range map[string]struct {
		lane   Lane
		worker Profile
		want   bool
	}{
		"any solver":                       {Lane{}, has(a), true},
		"no solver":                        {Lane{}, has(), false},
		"one of those named":               {Lane{Solvers: []string{"a", "b"}}, has(b), true},
		"none of those named":              {Lane{Solvers: []string{"a"}}, has(b), false},
		"only the local search of two":     {Lane{Solvers: []string{"a", "local"}}, has(b, local), false},
		"local search is all that's named": {Lane{Solvers: []string{"local"}}, has(a, local), true},
		"a prover":                         {Lane{Proof: true}, has(a, b), true},
		"no prover":                        {Lane{Proof: true}, has(a), false},
		"a prover that is not named":       {Lane{Proof: true, Solvers: []string{"a"}}, has(a, b), false},
		"a checker":                        {Lane{Proof: true, Checker: true}, withChecker, true},
		"the built-in checker":             {Lane{Verify: true}, upgraded(has(a, b)), true},
		"a released worker":                {Lane{Verify: true}, has(a, b), false},
		"nothing to check":                 {Lane{Verify: true}, upgraded(has(a)), false},
		"no checker":                       {Lane{Proof: true, Checker: true}, has(b), false},
	} {
		if got := c.lane.Suits(c.worker); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
