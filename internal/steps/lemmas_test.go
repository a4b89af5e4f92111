package steps

import (
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
)

func TestAStepProofSpellsWitnessesAndLeavesOutWhatStays(t *testing.T) {
	var before, after cnf.Clauses
	lemmas := NewLemmas(3)
	before.Add(1, 2)
	before.Add(-1, -2, 3)
	lemmas.AddWitnessed(Witness{{1, 2}, {2, 1}}, 1, -2)
	lemmas.Add(1)
	lemmas.AddDeletion(-2, 1)
	lemmas.AddWitnessed(nil, 3)
	after.Add(1, 2)
	after.Add(3)
	const want = "1 -2 1 1 1 2 2 1 0\n1 0\nd -2 1 0\n3 3 0\n3 0\nd 1 0\nd 3 0\nd -1 -2 3 0\n"
	var proof strings.Builder
	if err := lemmas.WriteProof(&proof, &before, &after); err != nil || proof.String() != want {
		t.Errorf("got %q (%v), want %q", &proof, err, want)
	}
}
