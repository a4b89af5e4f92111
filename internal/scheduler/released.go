package scheduler

import (
	"slices"
	"strings"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/solvers"
)

// releasedMode is the one mode whose answers releases have stored under its own version.
const releasedMode = "cadical-sat"

// Implied returns the entries that must go with some others, for those answers to fall with their solver.
func Implied(all []state.Distrust) (implied []state.Distrust) {
	for _, d := range all {
		if !strings.HasPrefix(d.Solver, "cadical") {
			continue // which spares hashing the program
		}
		if found, err := solvers.Find([]string{releasedMode}, nil); err == nil && wordOf(found[0]).Version == d.Version {
			implied = append(implied, state.Distrust{Solver: releasedMode, Version: found[0].Version, Reason: d.Reason})
		}
	}
	return implied
}

// ConfirmsItself reports whether a result's second opinion is by the program that gave it, as releases allowed.
func (s *Setup) ConfirmsItself(r *results.Result, versions string) bool {
	if r.Verification != results.BySecond || strings.Contains(versions, " ") {
		return false
	}
	first, second := slices.Index(Names(s.All), r.Solver), slices.Index(Names(s.All), r.ConfirmedBy)
	return first >= 0 && second >= 0 && s.All[first].SharesProgram(s.All[second])
}
