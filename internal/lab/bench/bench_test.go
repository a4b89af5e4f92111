package bench

import (
	"reflect"
	"testing"

	"satfolio/internal/results"
)

func TestScoresOfTwoFormulasAndALimitOfTen(t *testing.T) {
	for name, c := range map[string]struct {
		seconds []float64
		want    Contender
	}{
		"all solved":    {[]float64{2, 10}, Contender{Solved: 2, PAR2: 6, MeanSeconds: 6, Seconds: []float64{2, 10}}},
		"one unsolved":  {[]float64{2, -1}, Contender{Solved: 1, PAR2: 11, MeanSeconds: 6, Seconds: []float64{2, -1}}},
		"one too late":  {[]float64{2, 10.5}, Contender{Solved: 1, PAR2: 11, MeanSeconds: 6, Seconds: []float64{2, -1}}},
		"in two orders": {[]float64{2, 4, 6, -1}, Contender{Solved: 1.5, PAR2: 8, MeanSeconds: 5.5, Seconds: []float64{2, 4, 6, -1}}},
	} {
		got := Contender{Seconds: c.seconds}
		if got.score(2, 10); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestContendersMustAgree(t *testing.T) {
	b := &bench{answers: map[string]results.Status{"a.cnf": results.Sat}}
	if same, other := b.agree("a.cnf", results.Sat), b.agree("a.cnf", results.Unsat); same != nil || other == nil {
		t.Errorf("the same answer gives %v, and another %v", same, other)
	}
}
