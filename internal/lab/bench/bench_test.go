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

func TestFoldersAndTheVirtualBest(t *testing.T) {
	o := &Outcome{Files: []string{"top/a/x/1.cnf", "top/a/2.cnf", "top/3.cnf"}, Limit: 5}
	o.improveVirtualBest(Contender{Seconds: []float64{1, -1, 4}})
	o.improveVirtualBest(Contender{Seconds: []float64{2, 3, -1}})
	o.Contenders = []Contender{{Name: Cold, Seconds: []float64{1, 2, 3, 3, -1, 3}}}
	o.scoreFolders("top/")
	if best := o.VirtualBest; best.Solved != 3 || best.Seconds[0] != 1 || best.Seconds[1] != 3 {
		t.Errorf("virtual best: %+v", best)
	}
	if a := o.Folders[0]; len(o.Folders) != 2 || o.Folders[1].Name != "a/x" || a.Formulas != 2 || a.Contenders[0].PAR2 != 4 || a.Contenders[0].Solved != 1.5 || a.Contenders[1].PAR2 != 2 {
		t.Errorf("folders: %+v", o.Folders)
	}
}
