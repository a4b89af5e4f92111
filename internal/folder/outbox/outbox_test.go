package outbox

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

// listing names the files in a folder, hidden ones too.
func listing(t *testing.T, folder string) string {
	entries, err := os.ReadDir(folder)
	testkit.Must(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

func TestPublishWritesEachResultOrSaysWhyNot(t *testing.T) {
	out, proof := t.TempDir(), testkit.Write(t, filepath.Join(t.TempDir(), "proof"), []byte("0\n"))
	testkit.Write(t, filepath.Join(out, "file"), nil)
	failures := Folder(out).Publish([]*results.Result{
		{File: "x/a.cnf", Status: results.Unsat, ProofFile: cnf.File[cnf.Dense](proof)},
		{File: "file/b.cnf", Status: results.Unsat},
		{File: `./x/\xff.cnf`, Status: results.Timeout},
	})
	if failures[0] != nil || failures[1] == nil || failures[2] != nil {
		t.Fatal(failures)
	}
	if got := listing(t, filepath.Join(out, "x")); got != "a.cnf.drat a.cnf.json a.cnf.sol \xff.cnf.json" || listing(t, filepath.Dir(proof)) != "" {
		t.Errorf("wrote %q, or left the proof behind", got)
	}
	if r, err := Folder(out).Read("x/a.cnf"); err != nil || r.Status != results.Unsat || r.Proof != "x/a.cnf.drat" {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestRetractRemovesOnlyWhatIsOurs(t *testing.T) {
	ours := string(results.Marshal(results.Result{Status: results.Sat}))
	for name, c := range map[string]struct {
		place      Place
		text, left string
		blocked    bool
	}{
		"a folder of our own":        {Place{}, "anything", "", false},
		"what the JSON vouches for":  {Place{Shared: true}, ours, "a.cnf.core a.cnf.drat a.cnf.dsr", false},
		"the user's JSON":            {Place{Shared: true}, `{"status": "mine"}`, "a.cnf.core a.cnf.drat a.cnf.dsr a.cnf.json a.cnf.sol", true},
		"what we are known to write": {Place{Shared: true, Written: Parts{Proof: true, Core: true}}, "anything", "a.cnf.dsr a.cnf.json a.cnf.sol", true},
		"a proof in DSR":             {Place{Shared: true, Written: Parts{Proof: true, DSR: true}}, "anything", "a.cnf.core a.cnf.drat a.cnf.json a.cnf.sol", true},
	} {
		out := t.TempDir()
		for _, suffix := range suffixes {
			testkit.Write(t, filepath.Join(out, "a.cnf"+suffix), []byte(c.text))
		}
		c.place.Folder, c.place.File = Folder(out), "a.cnf"
		testkit.Must(t, c.place.Retract())
		if left, obstacle := listing(t, out), c.place.Obstacle(Parts{Solution: true}); left != c.left || (obstacle != nil) != c.blocked {
			t.Errorf("%s: left %q, obstacle %v", name, left, obstacle)
		}
	}
}

func TestObstacle(t *testing.T) {
	out := t.TempDir()
	testkit.Write(t, filepath.Join(out, "a.cnf.sol/b.cnf.json"), nil)
	for file, want := range map[string]string{
		"a.cnf":                        "a.cnf.sol is in the way",
		"a.cnf.sol/b.cnf.json/x/c.cnf": "in the way of a folder",
		strings.Repeat("n", 252):       "too long",
		"new/a.cnf":                    "<nil>",
	} {
		if got := fmt.Sprint(Place{Folder: Folder(out), File: file}.Obstacle(Parts{Solution: true})); !strings.Contains(got, want) {
			t.Errorf("%s: %s", file, got)
		}
	}
}
