package builtin

import (
	"bytes"
	"flag"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.checks", "1500")
	os.Exit(m.Run())
}

func cleanCopy(t rapid.TB, formula *cnf.Formula) *os.File {
	in, err := formula.WithoutRepeats().Open()
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func solve(t rapid.TB, name string, seed uint64, formula *cnf.Formula) (code int, model cnf.Model[cnf.Dense]) {
	in := cleanCopy(t, formula)
	defer in.Close()
	var out bytes.Buffer
	code, err := Run(name, seed, in, &out, "")
	if err != nil {
		t.Fatal(err)
	}
	for _, word := range strings.Fields(out.String()) {
		if variable, _ := strconv.Atoi(word); variable > 0 {
			model.Set(variable)
		}
	}
	return code, model
}

// The formulas have repeated literals, tautologies, empty clauses and unused variables.
func TestParserSolversAndCheckAgreeWithBruteForce(t *testing.T) {
	testkit.Slow(t)
	answers := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		f := generate.Formula{Variables: rapid.IntRange(1, 9).Draw(t, "variables")}
		literal := rapid.IntRange(-f.Variables, f.Variables).Filter(func(l int) bool { return l != 0 })
		clause := rapid.SliceOfN(literal, rapid.IntRange(0, 3).Draw(t, "shortest"), 4)
		f.Clauses = rapid.SliceOfN(clause, rapid.IntRange(0, 30).Draw(t, "fewest"), 60).Draw(t, "clauses")
		formula, err := dimacs.Read(bytes.NewReader(f.DIMACS()), dimacs.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer formula.Close()
		guess := cnf.Model[cnf.Dense](rapid.SliceOfN(rapid.Byte(), 0, 2).Draw(t, "guess"))
		if (formula.Check(guess) == nil) != f.SatisfiedBy(guess.Value) {
			t.Fatal("the model check is wrong")
		}
		want := f.BruteForce()
		answers[want]++
		for name := range searches {
			if name == "walk" && !want {
				continue
			}
			code, model := solve(t, name, rapid.Uint64Range(0, 3).Draw(t, "seed"), formula)
			if code != map[bool]int{true: 10, false: 20}[want] || want && (!f.SatisfiedBy(model.Value) || formula.Check(model) != nil) {
				t.Fatalf("%s gave %d and %v", name, code, model)
			}
		}
	})
	if answers[true] < answers[false]/4 || answers[false] < answers[true]/4 || len(answers) < 2 {
		t.Errorf("the cases are one-sided: %v", answers)
	}
}

func TestSeedsChangeTheSearchAndRepeat(t *testing.T) {
	formula := testkit.Formula(t, generate.Random(1, 3, 100, 300).DIMACS())
	for name := range searches {
		_, first := solve(t, name, 1, formula)
		_, same := solve(t, name, 1, formula)
		_, other := solve(t, name, 2, formula)
		if !slices.Equal(first, same) || slices.Equal(first, other) {
			t.Errorf("%s: models %x, %x and %x", name, first, same, other)
		}
	}
}

func TestLongClausesKeepTheirMeaning(t *testing.T) {
	const length = 3*longestClause + 7
	for _, free := range []int{0, 1, longestClause, longestClause + 1, length} {
		// Binary clauses forbid every literal but one, in a way that propagation cannot see.
		f := generate.Formula{Variables: length + 1, Clauses: [][]int{nil}}
		for v := 1; v <= length; v++ {
			if f.Clauses[0] = append(f.Clauses[0], v); v != free {
				f.Clauses = append(f.Clauses, []int{-v, length + 1}, []int{-v, -length - 1})
			}
		}
		code, model := solve(t, "gophersat", 1, testkit.Formula(t, f.DIMACS()))
		if (code == 20) != (free == 0) || free != 0 && !f.SatisfiedBy(model.Value) {
			t.Errorf("with variable %d free: exit code %d", free, code)
		}
	}
}
