package scheduler

import (
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/structure"
)

// measure works out the features, on another goroutine. It comes after the look-up,
// since a job that the store or a twin answers needs none.
func (s *Scheduler) measure(j *job) {
	j.stage = measuring
	go func() {
		features := FeaturesOf(j.formula)
		s.post(func() {
			if j.ctx.Err() != nil {
				s.report(j)
			} else {
				s.solve(j, features)
			}
		})
	}()
}

// FeaturesOf returns all that the learner is told of a formula.
func FeaturesOf(formula *cnf.Formula) []float64 {
	structural, _ := structure.Features(formula) // the learner does without, as it does for old jobs
	return slices.Concat(formula.Features, structural)
}
