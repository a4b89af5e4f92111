package cnf_test

import (
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit"
)

func TestChangeIn(t *testing.T) {
	original := testkit.Formula(t, []byte("p cnf 9 3\n1 -2 0\n3 4 0\n3 4 0\n"))
	for text, want := range map[string]float64{
		"4 3 0\n-2 1 0\n":            0,
		"1 -2 0\n3 4 0\n-1 0\n":      0.25,
		"1 2 0\n3 4 0\n":             0.5,
		"1 -2 0\n3 -70000 0\n":       0.25,
		"1 -2 0\n3 4 0\n10 11 0\n":   0.25,
		"p cnf 0 1\n0\n":             1,
		"p cnf 70000 2\n4 3 0 3 4 0": 0,
	} {
		if got, err := original.ChangeIn(testkit.Formula(t, []byte(text))); got != want || err != nil {
			t.Errorf("%q: got %g, %v", text, got, err)
		}
	}
}

func TestModelFrom(t *testing.T) {
	var model cnf.Model
	model.Set(1)
	model.Set(3)
	own := testkit.Formula(t, []byte("1 5 7 0\n")).ModelFrom(testkit.Formula(t, []byte("5 7 70000 0\n")), model)
	if len(own) != 1 || own[0] != 1<<5 {
		t.Errorf("got %08b", own)
	}
}
