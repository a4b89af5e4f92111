// Package prior knows, before any history, on which formulas a local search or a step
// is worth a try. It does not rank the other solvers, whose order differs from stream to
// stream. It is a logistic regression on a few features, and tools/prior writes it.
//
// May import: learner
package prior

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"math"
	"slices"

	"satfolio/learner"
)

// Prior has a rule for each step, and for each local search, by name.
type Prior map[string]Rule

// Rule gives the chance that a member takes less than half of the incumbent's time.
type Rule struct {
	// Usual is for a formula of which nothing is known.
	Usual   float64   `json:"usual"`
	Weights []float64 `json:"weights"`
}

//go:embed prior.json
var shipped []byte

// Shipped is the prior that satfolio comes with.
var Shipped = func() (p Prior) {
	if err := json.Unmarshal(shipped, &p); err != nil {
		panic(err)
	}
	return p
}()

// alike are the outside steps that do the work of a built-in one.
var alike = map[string]string{"satsuma": "symmetry", "breakid": "symmetry"}

// Positions in a job's features.
const (
	literals, lengthVariation, unitShare, binaryShare           = 3, 5, 7, 8
	xorShare, gateShare, atMostOneShare, symmetricShare, length = 20, 21, 22, 23, 24
)

// Inputs returns what a rule weighs, each of about unit size, or nil for features that are not ours.
func Inputs(f []float64) []float64 {
	if len(f) < length || f[xorShare] < 0 {
		return nil
	}
	size := math.Log10(max(f[literals], 1e3)) - 4
	// A sample looks symmetric where the whole is not, so that counts for less as formulas grow.
	symmetric := f[symmetricShare] * f[symmetricShare]
	return []float64{
		1, size, f[xorShare], f[gateShare], f[atMostOneShare], symmetric, symmetric * max(size, 0),
		f[binaryShare], indicator(f[lengthVariation] == 0), indicator(f[unitShare] > 0),
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// Chance takes what Inputs returns.
func (r Rule) Chance(inputs []float64) float64 {
	if len(inputs) != len(r.Weights) {
		return r.Usual
	}
	sum := 0.0
	for i, input := range inputs {
		sum += r.Weights[i] * input
	}
	return 1 / (1 + math.Exp(-sum))
}

// Apply returns a task whose members have the promise that its features give them.
func (p Prior) Apply(task learner.Task) learner.Task {
	task.Solvers = slices.Clone(task.Solvers)
	in := Inputs(task.Features)
	for i, solver := range task.Solvers {
		if rule, known := p[cmp.Or(alike[solver.Step], solver.Step, solver.Name)]; known {
			task.Solvers[i].Promise = rule.Chance(in)
		}
	}
	return task
}
