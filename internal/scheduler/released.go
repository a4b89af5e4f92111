package scheduler

import (
	"slices"
	"strings"

	"satfolio/internal/results"
)

// ConfirmsItself reports whether a result's second opinion is by the program that gave it, as releases allowed.
func (s *Setup) ConfirmsItself(r *results.Result, versions string) bool {
	if r.Verification != results.BySecond || strings.Contains(versions, " ") {
		return false
	}
	first, second := slices.Index(Names(s.All), r.Solver), slices.Index(Names(s.All), r.ConfirmedBy)
	return first >= 0 && second >= 0 && s.All[first].SharesProgram(s.All[second])
}
