package builtin

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// Each a and b cost one conflict, which teaches a unit. After 2,000 conflicts, the
// next decision without one makes gophersat thin out its learned clauses.
func TestThousandsOfLearnedUnits(t *testing.T) {
	testkit.Slow(t)
	var f generate.Formula
	partner := map[int]int{}
	for i := range 2300 {
		a, b, c := f.Variables+1, f.Variables+2, f.Variables+3
		f.Variables, f.Clauses = b, append(f.Clauses, []int{a, b}, []int{a, -b}, []int{b, -a})
		if partner[a], partner[b] = b, a; i%20 == 0 {
			f.Variables, f.Clauses = c, append(f.Clauses, []int{a, c})
		}
	}
	prove := func(want verdict) (proof []byte) {
		in, path := cleanCopy(t, testkit.Formula(t, f.DIMACS())), filepath.Join(t.TempDir(), "proof")
		defer in.Close()
		if code, err := Run("gophersat", 0, in, io.Discard, path); code != int(want) {
			t.Fatalf("exit code %d, %v", code, err)
		}
		proof, err := os.ReadFile(path)
		testkit.Must(t, err)
		return proof
	}
	lemmas := strings.Fields(string(prove(satisfiable)))

	// A contradiction in the pair that comes last is found only after the thinning.
	last, _ := strconv.Atoi(lemmas[len(lemmas)-2])
	f.Clauses = append(f.Clauses, []int{-last, -partner[last]})
	proof, in := prove(unsatisfiable), cleanCopy(t, testkit.Formula(t, f.DIMACS()))
	defer in.Close()
	if _, err := drat.Check(in, bytes.NewReader(proof), drat.Options[cnf.Dense]{}); err != nil || bytes.Count(proof, []byte("\n")) < 2200 {
		t.Errorf("a proof of %d bytes is false, or was found too soon: %v", len(proof), err)
	}
}
