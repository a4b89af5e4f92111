package scheduler

import (
	"fmt"
	"slices"

	"satfolio/configs"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/learner"
	"satfolio/solvers"
)

// findVariants lists the candidates for the portfolio. Only idle learning tries new ones,
// so without it no program need be asked for its options.
func (s *Setup) findVariants() {
	for _, solver := range s.All {
		for _, variant := range solver.Variants(s.Settings.IdleLearning > 0) {
			if !slices.Contains(Names(s.All), variant.Name) && !slices.Contains(Names(s.variants), variant.Name) {
				s.variants = append(s.variants, variant)
			}
		}
	}
}

// candidatesFor returns the variants of a job's members. Naming a preset means just that
// preset, but a solver of the user's own lists its options in order to have them tried.
func (s *Setup) candidatesFor(terms configs.Terms, members []*solvers.Solver) (candidates []*solvers.Solver) {
	if s.Settings.Policy != "greedy" {
		return nil
	}
	for _, variant := range s.variants {
		isOwn := slices.ContainsFunc(s.Settings.Own, func(own configs.Solver) bool { return own.Name == variant.Base.Name })
		if slices.Contains(members, variant.Base) && (isOwn || len(terms.Solvers) == 0) {
			candidates = append(candidates, variant)
		}
	}
	return candidates
}

// GeneralTask is a job with no features, on the general terms.
func (s *Setup) GeneralTask(distrusted []state.Distrust) learner.Task {
	task, _ := s.describe(trust.Trusted(distrusted, s.Solvers()), s.Settings.Terms, s.Checks(), nil, uint64(s.Settings.Seed))
	return task
}

// describe returns what the learner is told of a job, and the solvers behind it: the members, and then their candidates.
func (s *Setup) describe(members []*solvers.Solver, terms configs.Terms, checks Checks, features []float64, seed uint64) (learner.Task, []*solvers.Solver) {
	roster := slices.Concat(members, s.candidatesFor(terms, members))
	task := TaskFor(roster, terms, features, seed)
	task.Proving = checks.Proving()
	for i := len(members); i < len(roster); i++ {
		task.Solvers[i].Candidate = true
	}
	return task, roster
}

// Evidence says why a variant was promoted.
func Evidence(p learner.Promotion) string {
	return fmt.Sprintf("%s, chosen on %d jobs, took %.2f times as long as the best other member on %d later ones", p.Solver, p.Chosen, p.Ratio, p.Confirmed)
}

// announcePromotions logs the variants that have joined the portfolio since the last time, or left it.
func (s *Scheduler) announcePromotions(now []learner.Promotion) {
	among := func(all []learner.Promotion, p learner.Promotion) bool {
		return slices.ContainsFunc(all, func(other learner.Promotion) bool { return other.Solver == p.Solver })
	}
	for _, p := range now {
		if !among(s.announcer.promoted, p) {
			s.log.Info("variant_promoted").Str("solver", p.Solver).Int("chosen_on", p.Chosen).Int("confirmed_on", p.Confirmed).Float64("ratio", p.Ratio).
				Msg("new in the portfolio: " + Evidence(p))
		}
	}
	for _, p := range s.announcer.promoted {
		if !among(now, p) {
			s.log.Info("variant_retired").Str("solver", p.Solver).Msgf("%s leaves the portfolio, as it no longer gains over the other members", p.Solver)
		}
	}
	s.announcer.promoted = now
}
