package scheduler

// Solvers that were caught in a wrong answer are set aside.

import (
	"errors"
	"fmt"
	"slices"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/solvers"
)

// ErrHasModel is the charge against a solver whose UNSAT a known model refutes.
var ErrHasModel = errors.New("it claimed UNSATISFIABLE for a formula that has a model")

type solverID struct{ name, version string }

func idOf(s *solvers.Solver) solverID { return solverID{s.Name, s.Version} }

// SetDistrusted replaces the list of solvers that are set aside.
func (s *Scheduler) SetDistrusted(all []state.Distrust) {
	s.post(func() {
		clear(s.distrusted)
		for _, d := range all {
			s.setAside(solverID{d.Solver, d.Version})
		}
	})
}

// plain is a member without its step and its mode.
func plain(member *solvers.Solver) *solvers.Solver {
	for member.Base != nil {
		member = member.Base
	}
	return member
}

func (s *Scheduler) isSetAside(member *solvers.Solver) bool {
	return s.distrusted[idOf(member)] || member.Base != nil && s.isSetAside(member.Base)
}

func (s *Scheduler) trusted(roster []*solvers.Solver) []*solvers.Solver {
	return slices.DeleteFunc(roster, s.isSetAside)
}

// refute convicts all who said UNSAT, in this job or an earlier one, of a formula
// that the finder has a model for.
func (s *Scheduler) refute(r *runs, finder int, claimants ...string) {
	refutation := fmt.Errorf("it claimed UNSATISFIABLE, but %s found a model", r.roster[finder].Name)
	if known := r.known; known != nil && known.Status == results.Unsat {
		s.distrust(solverID{known.Solver, known.Version}, r.Name, refutation)
		claimants = append(claimants, known.ConfirmedBy)
	}
	for i, solver := range r.roster {
		if slices.Contains(claimants, solver.Name) {
			s.convict(r, i, refutation)
		}
	}
}

// convict deals with a solver that was caught in a wrong answer on this job.
func (s *Scheduler) convict(r *runs, solver int, why error) {
	r.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: why}
	s.distrust(idOf(r.roster[solver]), r.Name, why)
}

// distrust takes a solver's members with it, but never a member's solver.
func (s *Scheduler) distrust(id solverID, file string, why error) {
	if s.distrusted[id] {
		return
	}
	Denounce(s.knowledge, state.Distrust{Solver: id.name, Version: id.version, Reason: fmt.Sprintf("on %s %v", file, why)}, file, s.log)
	s.setAside(id)
	for _, member := range s.setup.All {
		if member.Base != nil && idOf(member.Base) == id {
			s.distrust(idOf(member), file, fmt.Errorf("its solver %s gave a wrong answer", id.name))
		}
	}
}

// setAside takes a solver out of every job, along with what it has claimed there.
func (s *Scheduler) setAside(id solverID) {
	s.distrusted[id] = true
	for r := range s.allRuns {
		solver := slices.IndexFunc(r.roster, func(solver *solvers.Solver) bool { return idOf(solver) == id })
		if solver < 0 {
			continue
		}
		r.search.Retire(solver)
		if _, failed := r.failures[solver]; !failed {
			r.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: errors.New("it was set aside for a wrong answer")}
		}
		if c, is := r.stage.(*checking); is {
			c.drop(solver)
		}
		r.step = nil
		// Not at once: the caller may be halfway through judging this very job.
		s.unsettled = append(s.unsettled, r.job)
	}
}
