package clauseset

import (
	"testing"

	"satfolio/internal/formula/cnf"
)

func setOf(variables int, clauses ...[]cnf.Dense) *Set {
	f := &cnf.Clauses{Variables: variables}
	for _, clause := range clauses {
		f.Add(clause...)
	}
	return Of(f)
}

func TestOfSimplifies(t *testing.T) {
	s := setOf(5, []cnf.Dense{1}, []cnf.Dense{-1, 2}, []cnf.Dense{4, -2, 3, 4}, []cnf.Dense{3, 4}, []cnf.Dense{5, -5}, []cnf.Dense{2, 5})
	if s.Len() != 1 || s.Find([]int32{FromDIMACS(3), FromDIMACS(4)}) != 0 {
		t.Errorf("left %v", s.members)
	}
	if setOf(1, nil) != nil || setOf(2, []cnf.Dense{1}, []cnf.Dense{-1, 2}, []cnf.Dense{-1, -2}) != nil {
		t.Error("missed a conflict")
	}
}

func TestIsSymmetry(t *testing.T) {
	checker := NewChecker(setOf(6, []cnf.Dense{1, 2, 3}, []cnf.Dense{-1, -2}, []cnf.Dense{4, -5}))
	for _, c := range []struct {
		name  string
		moves [][2]cnf.Dense
		want  bool
	}{
		{"swap", [][2]cnf.Dense{{1, 2}, {2, 1}}, true},
		{"breaks a clause of negations", [][2]cnf.Dense{{1, 3}, {3, 1}}, false},
		{"swap with signs", [][2]cnf.Dense{{4, -5}, {-5, 4}}, true},
		{"swap without its signs", [][2]cnf.Dense{{4, 5}, {5, 4}}, false},
		{"flip", [][2]cnf.Dense{{3, -3}}, false},
		{"flip of an unused variable", [][2]cnf.Dense{{6, -6}}, true},
		{"not onto", [][2]cnf.Dense{{6, 1}}, false},
		{"a variable twice", [][2]cnf.Dense{{6, -6}, {-6, -6}}, false},
	} {
		var moves []Move
		for _, m := range c.moves {
			moves = append(moves, Move{FromDIMACS(m[0]), FromDIMACS(m[1])})
		}
		if got, _ := checker.IsSymmetry(moves); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}
