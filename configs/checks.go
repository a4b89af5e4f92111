package configs

import "strings"

// Checks say how an UNSAT answer is backed. Like Terms, they may differ for a subfolder.
type Checks struct {
	// Unsat is the value of check-unsat.
	Unsat string
	// Proof and Core ask for those files beside the result.
	Proof bool
	Core  bool `json:",omitempty"`
}

// ChecksFor is TermsFor for the checks.
func (s *Settings) ChecksFor(file string) Checks {
	checks, depth := Checks{s.CheckUnsat, s.Proof, s.UnsatCore}, 0
	for _, folder := range s.Folders {
		if folder.Checks != nil && len(folder.Path) > depth && strings.HasPrefix(file, folder.Path+"/") {
			checks, depth = *folder.Checks, len(folder.Path)
		}
	}
	return checks
}

func checksTable(unsat *string, proof, core *bool) []setting {
	return []setting{
		{"check-unsat", Solving, "none", choice{unsat, []string{"none", "second", "proof"}}, "verify UNSAT by a second solver, or by checking a proof"},
		{"proof", Solving, "false", toggle{proof}, "keep a DRAT proof of UNSAT, using only solvers that write one"},
		{"unsat-core", Solving, "false", toggle{core}, "check a proof of UNSAT, and keep the clauses that it uses"},
	}
}
