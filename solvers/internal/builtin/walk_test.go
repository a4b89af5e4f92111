package builtin

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// The formula is at the threshold, so that neither search ends early.
func BenchmarkWalkBesideZ3(b *testing.B) {
	testkit.Need(b, "z3")
	text := generate.Random(1, 3, 1000, 4300).DIMACS()
	p, err := readProblem(cleanCopy(b, testkit.Formula(b, text)))
	testkit.Must(b, err)
	w, flips := newWalker(p, 1), 0
	for b.Loop() {
		flips += w.flip(1_000_000)
	}
	ours := float64(flips) / b.Elapsed().Seconds()

	path := testkit.Write(b, filepath.Join(b.TempDir(), "f.cnf"), text)
	log, _ := exec.Command("z3", "-dimacs", "-v:1", "-T:4", "sat.prob_search=true", path).CombinedOutput()
	reports := regexp.MustCompile(`([\d.]+) kflips/sec`).FindAllSubmatch(log, -1)
	if len(reports) == 0 {
		b.Fatalf("z3 reported no rate: %.500s", log)
	}
	theirs, _ := strconv.ParseFloat(string(reports[len(reports)-1][1]), 64)
	b.ReportMetric(ours/1e6, "Mflips/s")
	b.ReportMetric(theirs/1e3, "z3-Mflips/s")
	b.ReportMetric(ours/(1000*theirs), "ratio")
}
