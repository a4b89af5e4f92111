package main

import (
	"os"
	"os/exec"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// needsTwoLemmas is refuted by the lemmas (1 2) and (1).
var needsTwoLemmas = generate.Formula{Variables: 3, Clauses: [][]int{
	{1, 2, 3}, {1, 2, -3}, {1, -2, 3}, {1, -2, -3}, {-1, 2}, {-1, -2},
}}

func TestACutOffProofIsNotDelivered(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["mine"]` + "\ncache = false" + s.solver("mine", `cp written "$2"; `+denier, "{proof}"))
	s.drop("a.cnf", needsTwoLemmas)
	for written, whole := range map[string]bool{
		"": false, "1 2 0\n": false, "1 2 0\n1": false, "a\x02\x04\x00": false, "a\x02\x04\x00a": false,
		"1 2 0\n1 0\n": true, "a\x02\x04\x00a\x02\x00a\x00": true,
	} {
		testkit.Write(t, s.path("written"), []byte(written))
		_, code := s.output("in/a.cnf", "p.drat")
		delivered, err := os.ReadFile(s.path("p.drat"))
		if whole && (code != 20 || string(delivered) != written) || !whole && (code != 1 || err == nil) {
			t.Errorf("%q: exit code %d, and the proof is %q", written, code, delivered)
		}
		_ = os.Remove(s.path("p.drat"))
	}
}

// Like a quota, a lack of inodes refuses writes while the disk shows free space.
func TestAProofFromAFullDiskIsNotDelivered(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	if exec.Command("unshare", "-Urm", "mount", "-t", "tmpfs", "none", s.folder).Run() != nil {
		t.Skip("needs to mount a small disk")
	}
	s.wrapper = []string{"unshare", "-Urm", "sh", "-c", `mkdir -p state/proofs && mount -t tmpfs -o nr_inodes=2 none state/proofs && exec "$@"`, "sh"}
	s.configure(`solvers = ["mine"]` + s.solver("mine", `echo 0 >"$2"; `+denier, "{proof}"))
	s.drop("a.cnf", needsTwoLemmas)
	s.fails("its proof could not be written whole: no space left", "in/a.cnf", "p.drat")
}
