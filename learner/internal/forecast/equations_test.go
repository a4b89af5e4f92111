package forecast

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestEquationsFindTheValuesBehindExactSums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for unknowns := 1; unknowns < 12; unknowns++ {
		e, values := newEquations(unknowns), make([]float64, unknowns)
		for i := range values {
			values[i] = random.NormFloat64()
			e.add(0.1, 0.1*values[i], term{i, 1})
		}
		for range unknowns {
			var terms []term
			sum := 0.0
			for _, i := range random.Perm(unknowns)[:min(3, unknowns)] {
				terms = append(terms, term{i, random.NormFloat64()})
				sum += terms[len(terms)-1].factor * values[i]
			}
			e.add(5, 5*sum, terms...)
		}
		for i, found := range e.solve() {
			if math.Abs(found-values[i]) > 1e-9 {
				t.Errorf("unknown %d of %d is %g, not %g", i, unknowns, found, values[i])
			}
		}
	}
}
