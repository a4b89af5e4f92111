package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func table(t *testing.T, path string) (rows [][]string) {
	t.Helper()
	text, err := os.ReadFile(path)
	testkit.Must(t, err)
	for line := range strings.Lines(string(text)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows[1:]
}

func TestOddInputs(t *testing.T) {
	t.Parallel()
	inputs, s := testkit.Shared(t, "inputs"), newSite(t)
	s.once("--watch", inputs, "--settle=0", "--cache=false")
	causes := map[string]string{
		"fewer-than-declared.cnf": "4 .* 3.*--relaxed", "cut-mid-clause.cnf": "cut off", "empty.cnf": "empty file",
		"prose.cnf": "line 1: expected", "bad-token.cnf": "line 3", "weighted.cnf": "MaxSAT", "quantified.cnf": "QDIMACS",
		"xor-line.cnf": "XOR clauses", "huge-literal.cnf": "limit of", "huge-header.cnf": "limit of", "cut-archive.cnf.xz": "damaged or incomplete",
	}
	for _, row := range table(t, filepath.Join(inputs, "expected.tsv")) {
		r := s.expect(row[0], results.Status(row[1]))
		if !regexp.MustCompile(causes[r.File]).MatchString(r.Error) || r.Status == results.Rejected && !strings.HasPrefix(r.Error, r.File+": line ") {
			t.Errorf("%s: error %q", r.File, r.Error)
		}
		if strings.Contains(row[2], "warning") != (len(r.Warnings) > 0) {
			t.Errorf("%s: warnings %q", r.File, r.Warnings)
		}
	}
	if model, _ := os.ReadFile(s.path("out/unused-variables.cnf.sol")); !strings.HasSuffix(string(model), "9 0\n") {
		t.Errorf("model %q", model)
	}
	s.once("--watch", inputs, "--settle=0", "--relaxed")
	s.expect("fewer-than-declared.cnf", results.Sat)
	s.expect("cut-mid-clause.cnf", results.Rejected)
}

func TestReportedInputs(t *testing.T) {
	t.Parallel()
	reports := testkit.Shared(t, "reports")
	for _, relaxed := range []string{"--relaxed=false", "--relaxed"} {
		s := newSite(t)
		s.once("--watch", reports, "--settle=0", relaxed)
		for _, row := range table(t, filepath.Join(reports, "expected.tsv")) {
			if r, _ := s.peek(row[0]); !slices.Contains(strings.Split(row[1], "|"), string(r.Status)) {
				t.Errorf("%s with %s: got %+v, want %s", row[0], relaxed, r, row[1])
			}
		}
		if r, _ := s.peek("lines-without-zero.cnf"); !strings.Contains(r.Error, "line 3: this line has no closing 0") {
			t.Errorf("error %q", r.Error)
		}
	}
}

func TestSparseNumbers(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "cadical")
	spread := func(f generate.Formula, step int) generate.Formula {
		for _, clause := range f.Clauses {
			for i := range clause {
				clause[i] *= step
			}
		}
		f.Variables *= step
		return f
	}
	s := newSite(t)
	listed, vast := spread(generate.Trivial(5), 1000), spread(generate.Trivial(5), 5_000_000)
	s.drop("listed.cnf", listed)
	s.drop("vast.cnf", vast)
	s.drop("proved.cnf", spread(generate.Pigeonhole(5), 4_000_000))
	s.once("--solvers=cadical", "--proof", "--run-memory=100MiB")
	s.checkAnswer("listed.cnf", listed, results.Sat)
	solution, _ := os.ReadFile(s.path("out/vast.cnf.sol"))
	words := strings.Fields(string(solution))
	if r := s.expect("vast.cnf", results.Sat); r.Variables != vast.Variables || len(words) > 40 || !vast.SatisfiedBy(func(v int) bool { return slices.Contains(words, strconv.Itoa(v)) }) {
		t.Errorf("%+v with %.500s", r, solution)
	}
	proof, err := os.Open(s.path("out", s.expect("proved.cnf", results.Unsat).Proof))
	testkit.Must(t, err)
	defer proof.Close()
	var text strings.Builder
	testkit.Must(t, proofs.Copy(&text, proofs.NewReader[cnf.User](proof), cnf.Map[cnf.User, cnf.User]{}, true))
	for word := range strings.FieldsSeq(text.String()) {
		if literal, _ := strconv.Atoi(word); literal%4_000_000 != 0 || text.Len() < 1000 {
			t.Fatalf("the proof has the literal %d, which the file has not", literal)
		}
	}
}

// The limit is short to keep the test quick; docs/benchmarks.md has the run at 5 s.
func TestPublicFormulas(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "cadical", "minisat", "picosat", "cryptominisat5", "clasp")
	formulas, s := testkit.Shared(t, "data/cnf"), newSite(t)
	s.once("--watch", formulas, "--timeout=100ms", "--solvers=")
	answered := 0
	for _, row := range table(t, filepath.Join(formulas, "manifest.tsv")) {
		r, _ := s.peek(row[0])
		if r.Status.Answered() {
			answered++
		}
		if r.Status != results.Timeout && !strings.EqualFold(string(r.Status), row[7]) && (row[7] != "UNKNOWN" || !r.Status.Answered()) {
			t.Errorf("%s is %s: %+v", row[0], row[7], r)
		}
	}
	if answered == 0 {
		t.Error("nothing was answered")
	}
}

func TestExamplesChangeTheSchedule(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	p := s.once("--watch", filepath.Join(testkit.Root(), "examples"), "--solvers=gophersat,walk,symmetry+gophersat,gauss+gophersat,circuit+gophersat")
	for _, member := range []string{"walk", "symmetry+gophersat", "circuit+gophersat"} {
		if len(p.events("job_finished", `"solver":"`+member+`"`)) == 0 {
			t.Errorf("%s answered no example", member)
		}
	}
	finished, total := p.events("job_finished", ""), 0.0
	for _, e := range finished {
		if total += e.CPU; !results.Status(e.Status).Answered() {
			t.Errorf("%+v", e)
		}
	}
	if mean := finished[len(finished)-1].Mean; len(finished) != 24 || mean < 0.999*total/24 || mean > 1.001*total/24 {
		t.Errorf("%d jobs of %g s in all have the mean %g", len(finished), total, mean)
	}
	if logged := p.events("schedule_updated", ""); len(logged) < 2 || logged[0].Text == logged[len(logged)-1].Text {
		t.Errorf("schedules: %+v", logged)
	}
}
