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

// Checks say how an UNSAT answer is to be backed.
type Checks configs.Checks

// VerifiesProof is true if the built-in checker is to have a proof.
func (c Checks) VerifiesProof() bool { return c.Unsat == results.ByProof || c.Core || c.Require }

// Proving is true if runs write proofs.
func (c Checks) Proving() bool { return c.Proof || c.VerifiesProof() }

// KeepsDSR is true if a proof is kept that need not be DRAT.
func (c Checks) KeepsDSR() bool { return c.Proof && c.Format == results.DSR }

// allowsDSR is true unless a proof goes to someone who may read only DRAT.
func (s *Setup) allowsDSR() bool {
	return (!s.Settings.Proof || s.Checks().KeepsDSR()) && s.ChecksDSR()
}

// ChecksDSR is true if each checker here reads DSR.
func (s *Setup) ChecksDSR() bool { return !s.checkerNeedsDRAT }

func (s *Setup) proves(member *solvers.Solver) bool { return member.ProvesWith(s.allowsDSR()) }

// Checks are the general ones or, in a setup from For, the task's.
func (s *Setup) Checks() Checks { return Checks(s.Settings.ChecksFor("")) }

// For returns the setup with a task's own checks, or else those that the settings give to its name.
func (s *Setup) For(task Task) *Setup {
	if task.Checks != nil {
		return s.with(*task.Checks)
	}
	return s.with(Checks(s.Settings.ChecksFor(spelling.Path(task.Name))))
}

func (s *Setup) with(checks Checks) *Setup {
	if checks == s.Checks() {
		return s
	}
	own := *s
	own.Settings = s.Settings.WithChecks(configs.Checks(checks))
	return &own
}

// MayProve reports whether some job may have its runs write proofs. A worker's jobs bring their own checks.
func MayProve(settings *configs.Settings) bool {
	provesIn := func(folder configs.Folder) bool { return Checks(settings.ChecksFor(folder.Path + "/")).Proving() }
	return settings.NATS != "" || Checks(settings.ChecksFor("")).Proving() || slices.ContainsFunc(settings.Folders, provesIn)
}

const proverAdvice = "install cadical or kissat, or give a [[solver]] a {proof} argument; symmetry needs --proof-format dsr"

// prepareProofs fails if some job is to keep a proof that none of its solvers can write.
func (s *Setup) prepareProofs() error {
	s.checkerNeedsDRAT = len(s.Settings.ProofChecker) > 0 && s.Settings.ProofFormat != results.DSR
	if s.Settings.Proof && len(s.SolversFor(s.Settings.Terms)) == 0 {
		return errors.New("--proof is set, but no solver in use can write a DRAT proof; " + proverAdvice)
	}
	for _, folder := range s.Settings.Folders {
		own := s.with(Checks(s.Settings.ChecksFor(folder.Path + "/")))
		if own.Settings.Proof && len(own.SolversFor(folder.Terms)) == 0 {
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
	switch own := s.For(task); {
	case own.Settings.Proof && len(own.SolversFor(own.TermsFor(task))) == 0:
		return errors.New("a proof is asked for, but no solver in use can write a DRAT proof; " + proverAdvice)
	case own.Checks().Proving():
		return s.noChecker
	}
	return nil
}

// checkers are those that get a job's proof.
func (s *Setup) checkers() (all []*solvers.Solver) {
	switch checks := s.Checks(); {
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
func (s *Setup) keepers(all []*solvers.Solver) []*solvers.Solver {
	all = slices.DeleteFunc(all, func(member *solvers.Solver) bool { return !s.proves(member) })
	isBuiltin := func(member *solvers.Solver) bool { return member.Path == "" }
	if others := slices.DeleteFunc(slices.Clone(all), isBuiltin); len(others) > 0 {
		return others
	}
	return all
}
