package builtin

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// follows reports whether denying the lemma leads to a conflict by unit propagation.
func follows(clauses [][]int, lemma []int) bool {
	denied := map[int]bool{}
	for _, l := range lemma {
		denied[l] = true
	}
	for before := -1; before < len(denied); {
		before = len(denied)
		for _, clause := range clauses {
			open := slices.Compact(slices.DeleteFunc(slices.Clone(clause), func(l int) bool { return denied[l] }))
			if len(open) == 0 {
				return true
			}
			if len(open) == 1 {
				denied[-open[0]] = true
			}
		}
	}
	return false
}

func TestEveryStepOfAProofFollows(t *testing.T) {
	long := generate.Pigeonhole(3)
	for range 3 * longestClause {
		long.Variables++
		long.Clauses[0] = append(long.Clauses[0], long.Variables)
		long.Clauses = append(long.Clauses, []int{-long.Variables, long.Clauses[0][0]})
	}
	formulas := []generate.Formula{{Clauses: [][]int{{}}}, {Variables: 2, Clauses: [][]int{{1}, {-1, 2}, {-2}}}, long}
	for seed := range 100 {
		f := generate.Random(uint64(seed), 3, 30, 140)
		f.Clauses = append(f.Clauses, []int{1 + seed%30}) // so that variables are renumbered
		formulas = append(formulas, f)
	}
	path, refuted := filepath.Join(t.TempDir(), "proof"), 0
	for i, f := range formulas {
		in, err := testkit.Formula(t, f.DIMACS()).WithoutRepeats().Open()
		testkit.Must(t, err)
		code, err := Run("gophersat", uint64(i%3), in, io.Discard, path)
		in.Close()
		if testkit.Must(t, err); code != int(unsatisfiable) {
			continue
		}
		refuted++
		proof, err := os.ReadFile(path)
		testkit.Must(t, err)
		for line := range strings.Lines(string(proof)) {
			var lemma []int
			for word := range strings.FieldsSeq(strings.TrimSuffix(line, "0\n")) {
				l, err := strconv.Atoi(word)
				testkit.Must(t, err)
				lemma = append(lemma, l)
			}
			if !follows(f.Clauses, lemma) {
				t.Fatalf("formula %d: %v does not follow", i, lemma)
			}
			f.Clauses = append(f.Clauses, lemma)
		}
		if len(f.Clauses[len(f.Clauses)-1]) > 0 {
			t.Errorf("formula %d: the proof does not end in the empty clause", i)
		}
	}
	if refuted < len(formulas)/2 {
		t.Errorf("only %d formulas were refuted", refuted)
	}
}
