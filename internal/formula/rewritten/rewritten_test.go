package rewritten

import (
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit"
)

func TestChange(t *testing.T) {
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
		if got, err := New(original, testkit.Formula(t, []byte(text))).Change(); got != want || err != nil {
			t.Errorf("%q: got %g, %v", text, got, err)
		}
	}
}

func TestOriginalModel(t *testing.T) {
	var model cnf.Model[cnf.Rewritten]
	model.Set(1)
	model.Set(3)
	own, err := New(testkit.Formula(t, []byte("1 5 7 0\n")), testkit.Formula(t, []byte("5 7 70000 0\n"))).OriginalModel(model)
	if len(own) != 1 || own[0] != 1<<5 || err != nil {
		t.Errorf("got %08b, %v", own, err)
	}
}
