package dimacs

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"satfolio/internal/formula/rewritten"
	"satfolio/internal/testkit/generate"
)

func naiveWithoutRepeats(clauses [][]int) [][]int {
	kept := [][]int{}
	for _, clause := range clauses {
		set := []int{}
		for _, literal := range clause {
			if !slices.Contains(set, literal) {
				set = append(set, literal)
			}
		}
		if !slices.ContainsFunc(set, func(literal int) bool { return slices.Contains(set, -literal) }) {
			kept = append(kept, set)
		}
	}
	return kept
}

func TestRepeatsAreDroppedFromASecondCopy(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(3, 0)), map[bool]int{}
	for seed := range uint64(1000) {
		f := generate.Random(seed, 1+random.IntN(24), 40, 1+random.IntN(5))
		switch seed % 250 {
		case 0: // more than a chunk
			f = generate.Random(seed, 3, 9000, 20_000)
		case 1: // lines longer than any buffer
			f = generate.Random(seed, 4000, 9000, 3)
		case 2:
			f.Clauses[0] = nil
		}
		for range random.IntN(4) {
			if clause := &f.Clauses[random.IntN(len(f.Clauses))]; len(*clause) > 0 {
				again := (*clause)[random.IntN(len(*clause))] * []int{1, 1, -1}[random.IntN(3)]
				*clause = slices.Insert(*clause, random.IntN(len(*clause)+1), again)
			}
		}
		if seed%3 == 0 {
			f.Variables = 1 << 20 // so that it is renumbered
		}
		formula := mustRead(t, string(f.DIMACS()))
		written, free := clausesOf(t, formula), formula.WithoutRepeats()
		want := naiveWithoutRepeats(written)
		if len(written) != len(f.Clauses) || !reflect.DeepEqual(clausesOf(t, free), want) || formula.HasRepeats() == reflect.DeepEqual(written, want) {
			t.Fatalf("seed %d: %v became %v", seed, written, clausesOf(t, free))
		}
		if (formula.Memory() > formula.Size()) != formula.HasRepeats() {
			t.Fatalf("seed %d: %d bytes in all, and %d in one copy", seed, formula.Memory(), formula.Size())
		}
		seen[formula.HasRepeats()]++
		formula.Close()
		if free.Descriptor() >= 0 {
			t.Fatalf("seed %d: a copy stayed open", seed)
		}
	}
	if min(seen[true], seen[false]) < 100 {
		t.Errorf("the cases are one-sided: %v", seen)
	}
}

func TestRepeatsKeepTheReleasedDigestAndTheVariables(t *testing.T) {
	f := mustRead(t, "p cnf 3 2\n2 1 2 0\n3 -3 0\n")
	if f.Digest != "0cef19c3d1c89351abaa2a38e59d23ab9e43a13aba1d48b107785a0c181863d4" {
		t.Errorf("stored answers are lost under the digest %s", f.Digest)
	}
	if free, err := f.WithoutRepeats().Reader(); err != nil || free.Variables != 3 || free.Clauses != 1 {
		t.Errorf("%+v, %v", free, err)
	}
	for _, text := range []string{"1 2 0\n", "1 1 2 0\n1 -1 0\n"} {
		if change, err := rewritten.New(f, mustRead(t, text)).Change(); change != 0 || err != nil {
			t.Errorf("%q is a change of %g, %v", text, change, err)
		}
	}
}
