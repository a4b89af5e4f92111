package configs

import "strings"

const defaultProofFormat = "drat"

// Checks say how an UNSAT answer is backed. Like Terms, they may differ for a subfolder.
type Checks struct {
	// Unsat is the value of check-unsat.
	Unsat string
	// Proof and Core ask for those files beside the result.
	Proof bool
	Core  bool `json:",omitempty"`
	// Format is the value of proof-format.
	Format string `json:",omitempty"`
	// Require is the value of require-proof.
	Require bool `json:",omitempty"`
}

// ChecksFor is TermsFor for the checks.
func (s *Settings) ChecksFor(file string) Checks {
	checks, depth := Checks{Unsat: s.CheckUnsat, Proof: s.Proof, Format: s.ProofFormat, Core: s.UnsatCore, Require: s.RequireProof}, 0
	for _, folder := range s.Folders {
		if folder.Checks != nil && len(folder.Path) > depth && strings.HasPrefix(file, folder.Path+"/") {
			checks, depth = *folder.Checks, len(folder.Path)
		}
	}
	return checks
}

// WithChecks returns a copy of the settings that has these as its general checks.
func (s *Settings) WithChecks(checks Checks) *Settings {
	own := *s
	own.CheckUnsat, own.Proof, own.ProofFormat, own.UnsatCore, own.RequireProof = checks.Unsat, checks.Proof, checks.Format, checks.Core, checks.Require
	return &own
}

func (s *Settings) checksTable() []setting {
	return []setting{
		{"check-unsat", Solving, "none", choice(&s.CheckUnsat, "none", "second", "proof"), "verify UNSAT by a second solver, or by checking a proof"},
		{"proof", Solving, "false", toggle(&s.Proof), "keep a proof of UNSAT, using only solvers that write one"},
		{"proof-format", Solving, defaultProofFormat, choice(&s.ProofFormat, defaultProofFormat, "dsr"), "format of proofs that are kept or go to --proof-checker; dsr lets symmetry prove"},
		{"unsat-core", Solving, "false", toggle(&s.UnsatCore), "check a proof of UNSAT, and keep the clauses that it uses"},
		{"require-proof", Solving, "false", toggle(&s.RequireProof), "check a proof of UNSAT, and give no answer without one"},
	}
}
