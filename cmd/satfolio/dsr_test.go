package main

// A proof that breaks symmetry is DSR. It goes only to those who can read that.

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// sparsePigeons needs symmetry, and has variables that solvers see under other numbers.
func sparsePigeons() generate.Formula {
	f := generate.Pigeonhole(13)
	for _, clause := range f.Clauses {
		for i := range clause {
			clause[i] *= 1000
		}
	}
	f.Variables *= 1000
	return f
}

func (s *site) checks(formula, proof, format string) {
	s.Helper()
	if out, code := s.output("check", formula, proof); code != 0 || !strings.Contains(out, "a "+format+" proof") {
		s.Errorf("%s is no %s proof of %s: %s", proof, format, formula, out)
	}
}

func TestSymmetryProvesUnlessDRATIsKept(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const folders = `solvers = ["gophersat", "symmetry+gophersat"]
		unsat-core = true
		[[folder]]
		path = "kept"
		proof = true
		proof-format = `
	s.configure(folders + `"dsr"`)
	s.drop("a.cnf", generate.Pigeonhole(13))
	s.drop("kept/a.cnf", sparsePigeons())
	if sought := s.once().events("proof_sought", ""); len(sought) > 0 {
		t.Errorf("the first answer had no proof: %+v", sought)
	}
	if r := s.proved("a.cnf"); r.Proof+r.ProofFormat != "" || strings.Count(s.read("out/"+r.Core), "\n") != 1+len(generate.Pigeonhole(13).Clauses) {
		t.Errorf("a pigeonhole formula needs every clause: %+v", r)
	}
	if r := s.proved("kept/a.cnf"); r.Proof != "kept/a.cnf.dsr" || r.ProofFormat != results.DSR {
		t.Errorf("%+v", r)
	}
	s.checks("in/kept/a.cnf", "out/kept/a.cnf.dsr", "DSR")

	s.configure(folders + `"drat"`)
	s.drop("kept/a.cnf", generate.Pigeonhole(5))
	s.once()
	if _, err := os.Stat(s.path("out/kept/a.cnf.dsr")); s.proved("kept/a.cnf").ProofFormat != results.DRAT || err == nil {
		t.Error("the proof is not named DRAT, or the old one is still there")
	}
	s.checks("in/kept/a.cnf", "out/kept/a.cnf.drat", "DRAT")
	s.fails("symmetry needs --proof-format dsr", "in/a.cnf", "p.drat", "--solvers=symmetry+gophersat")
	s.expectNoProofsLeft()
}

func TestAServerKeepsTheFormatThatIsAskedFor(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["gophersat", "symmetry+gophersat"]`)
	testkit.Write(t, s.path("hard.cnf"), sparsePigeons().DIMACS())
	testkit.Write(t, s.path("easy.cnf"), generate.Pigeonhole(5).DIMACS())
	s.serve("--state=served", "--proof-format=dsr")
	for _, server := range []string{"", "served"} {
		out, _ := s.output("hard.cnf", "--proof", "--proof-format=dsr", "--json", "--server", server)
		if !strings.Contains(out, `"proof":"hard.cnf.dsr","proof_format":"dsr"`) {
			t.Errorf("on %q: %s", server, out)
		}
		s.checks("hard.cnf", "hard.cnf.dsr", "DSR")
		testkit.Must(t, os.Remove(s.path("hard.cnf.dsr")))
	}
	if out, _ := s.output("easy.cnf", "p", "--json", "--server=served"); !strings.Contains(out, `"proof_format":"drat"`) {
		t.Errorf("a call got the server's format: %s", out)
	}
	c := s.onSocket("served")
	job := c.solves(sparsePigeons(), "name=a&proof=true&proof-format=dsr", results.Unsat)
	if proof := c.gets(http.StatusOK, "", "GET /api/jobs/"+job.ID+"/proof", nil); !strings.Contains(proof.header.Get("Content-Disposition"), "a.dsr") {
		t.Errorf("%v", proof.header)
	}
	c.gets(http.StatusBadRequest, "expected one of drat, dsr", "POST /api/jobs?proof-format=lrat", easySat.DIMACS())
}

func TestYourCheckerGetsDSROnlyOnYourWord(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	checker := testkit.Script(t, s.path("check.sh"), `touch ran; echo "s $(cat verdict)"`)
	s.configure(fmt.Sprintf("solvers = ['symmetry+gophersat']\ncheck-unsat = 'proof'\nproof-checker = [%q, '{proof}']\n[[folder]]\npath = 'a'\nproof-format = 'dsr'", checker))
	s.drop("a/1.cnf", hopeless(1))
	s.once()
	s.unproved("a/1.cnf", "needs --proof-format dsr")
	if _, err := os.Stat(s.path("ran")); err == nil {
		t.Error("the checker got a proof")
	}
	testkit.Write(t, s.path("verdict"), []byte("NOT VERIFIED"))
	s.drop("a/1.cnf", hopeless(2))
	p := s.once("--proof-format=dsr")
	if r := s.expect("a/1.cnf", results.Error); !strings.Contains(r.Error, "it must read DSR") || len(p.events("solver_distrusted", "")) > 0 {
		t.Errorf("%+v", r)
	}
	testkit.Write(t, s.path("verdict"), []byte("VERIFIED"))
	s.once("--proof-format=dsr")
	s.proved("a/1.cnf")
}

func TestYourSolversDSRIsNotPassedOffAsDRAT(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	testkit.Write(t, s.path("a.cnf"), hopeless(0).DIMACS())
	s.output("a.cnf", "made.dsr", "--proof-format=dsr", "--solvers=symmetry+gophersat")
	s.configure(`solvers = ["copier"]` + s.solver("copier", `cp made.dsr "$2"; `+denier, "{proof}"))
	for flags, want := range map[string]string{
		"--require-proof":       `"verification":"proof"`,
		"p":                     `the kept proof is not DRAT: it looks like a DSR proof`,
		"p --check-unsat=proof": `DSR proof, which --proof-format dsr would allow`,
	} {
		if got := s.shell("satfolio -q --json a.cnf " + flags); !strings.Contains(got, want) || strings.Contains(got, "proof_format") {
			t.Errorf("%s: %s", flags, got)
		}
	}
}

func TestWorkersProveBySymmetry(t *testing.T) {
	n := cluster(t)
	n.configure("solvers = ['symmetry+gophersat']\nrequire-proof = true\n[[folder]]\npath = 'kept'\nproof = true\nproof-format = 'dsr'")
	n.worker("w")
	n.drop("a.cnf", hopeless(0))
	n.drop("kept/a.cnf", sparsePigeons())
	if n.once(); !n.expect("a.cnf", results.Unsat).Verified || n.expect("kept/a.cnf", results.Unsat).ProofFormat != results.DSR {
		t.Error("a proof is not checked, or not named")
	}
	n.checks("in/kept/a.cnf", "out/kept/a.cnf.dsr", "DSR")
}
