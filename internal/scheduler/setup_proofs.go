package scheduler

import (
	"errors"
	"fmt"
	"slices"

	"satfolio/configs"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/results"
	"satfolio/solvers"
)

// Checks are the general ones.
func (s *Setup) Checks() Checks { return Checks(s.Settings.ChecksFor("")) }

// ChecksFor returns a task's own checks, or else those that the settings give to its name.
func (s *Setup) ChecksFor(task Task) Checks {
	if task.Checks != nil {
		return *task.Checks
	}
	return Checks(s.Settings.ChecksFor(spelling.Path(task.Name)))
}

// ChecksDSR is true if each checker here reads DSR.
func (s *Setup) ChecksDSR() bool {
	return len(s.Settings.ProofChecker) == 0 || s.Settings.ProofFormat == results.DSR
}

// allowsDSR is true unless a proof goes to someone who may read only DRAT.
func (s *Setup) allowsDSR(checks Checks) bool {
	return (!checks.Proof || checks.KeepsDSR()) && s.ChecksDSR()
}

// MayProve reports whether some job may have its runs write proofs. A worker's jobs bring their own checks.
func MayProve(settings *configs.Settings) bool {
	provesIn := func(folder configs.Folder) bool { return Checks(settings.ChecksFor(folder.Path + "/")).Proving() }
	return settings.NATS != "" || Checks(settings.ChecksFor("")).Proving() || slices.ContainsFunc(settings.Folders, provesIn)
}

const proverAdvice = "install cadical or kissat, or give a [[solver]] a {proof} argument; symmetry needs --proof-format dsr"

// prepareProofs fails if some job is to keep a proof that none of its solvers can write.
func (s *Setup) prepareProofs() error {
	if s.Settings.Proof && len(s.Solvers()) == 0 {
		return errors.New("--proof is set, but no solver in use can write a DRAT proof; " + proverAdvice)
	}
	for _, folder := range s.Settings.Folders {
		if checks := Checks(s.Settings.ChecksFor(folder.Path + "/")); checks.Proof && len(s.SolversFor(folder.Terms, checks)) == 0 {
			return fmt.Errorf("--proof is set, but no solver of folder %q can write a DRAT proof; %s", folder.Path, proverAdvice)
		}
	}
	if len(s.Settings.ProofChecker) > 0 {
		s.checker, s.noChecker = solvers.FindChecker(s.Settings.ProofChecker)
	}
	if MayProve(s.Settings) {
		return s.noChecker
	}
	return nil
}

// CheckTask fails if a task's own checks ask for a proof that cannot be had here.
func (s *Setup) CheckTask(task Task) error {
	switch checks := s.ChecksFor(task); {
	case checks.Proof && len(s.SolversFor(s.TermsFor(task), checks)) == 0:
		return errors.New("a proof is asked for, but no solver in use can write a DRAT proof; " + proverAdvice)
	case checks.Proving():
		return s.noChecker
	}
	return nil
}

// checkers are those that get a job's proof.
func (s *Setup) checkers(checks Checks) (all []*solvers.Solver) {
	switch {
	case checks.Core:
		all = append(all, solvers.BuiltinChecker(coreSuffix))
	case checks.VerifiesProof():
		all = append(all, solvers.BuiltinChecker(""))
	}
	if s.checker != nil {
		all = append(all, s.checker)
	}
	return all
}

// keepers are the solvers for a job whose proof is kept. The built-in solver's proofs
// delete no clauses, which burdens a checker, so it is one only where no other can be.
func keepers(all []*solvers.Solver, dsr bool) []*solvers.Solver {
	all = slices.DeleteFunc(all, func(member *solvers.Solver) bool { return !member.ProvesWith(dsr) })
	isBuiltin := func(member *solvers.Solver) bool { return member.Path == "" }
	if others := slices.DeleteFunc(slices.Clone(all), isBuiltin); len(others) > 0 {
		return others
	}
	return all
}
