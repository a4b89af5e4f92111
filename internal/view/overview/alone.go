package overview

import (
	"cmp"
	"slices"

	"satfolio/learner"
)

// Comparison sets the portfolio against each of its members, on the jobs of the history that ran here.
type Comparison struct {
	Compared    int     `json:"compared_jobs"`
	MeanSeconds float64 `json:"mean_cpu_seconds"`
	Alone       []Alone `json:"alone"`
}

// Alone is what is known of how one solver would have done by itself.
type Alone struct {
	Solver string `json:"solver"`
	// Measured is on how many jobs it ran until it finished, failed or reached the limit.
	Measured int `json:"measured_jobs"`
	// AtLeast is a lower bound on its mean time: on the other jobs it would have
	// needed more than it was given.
	AtLeast float64 `json:"mean_seconds_at_least"`
	// Conclusive is set if that tells which is faster: it is exact, or above the portfolio's mean.
	// The measured jobs alone tell nothing, as they are mostly those that the solver won.
	Conclusive bool `json:"conclusive"`

	// ruledOut is a local search that has met an unsatisfiable formula, and so is no rival.
	ruledOut bool
}

const fewestCompared = 5

func newComparison(members []learner.Solver) Comparison {
	c := Comparison{Alone: []Alone{}}
	for _, member := range members {
		c.Alone = append(c.Alone, Alone{Solver: member.Name})
	}
	return c
}

// compare adds a job, given each member's first run on it.
func (c *Comparison) compare(first map[string]learner.Run, limit, cost float64) {
	c.Compared++
	c.MeanSeconds += cost
	for i := range c.Alone {
		alone := &c.Alone[i]
		run := first[alone.Solver]
		// A pair whose step changed nothing was only dropped. Alone, it would have gone on.
		if dropped := run.StepSeconds > 0 && run.Change == 0; run.Failed && !dropped {
			run.Seconds = limit // it would have left the job without an answer
			alone.ruledOut = alone.ruledOut || run.Incomplete
		}
		if alone.AtLeast += min(run.Seconds, limit); run.Finished || run.Seconds >= 0.999*limit {
			alone.Measured++
		}
	}
}

// conclude turns the sums into means.
func (c *Comparison) conclude() {
	c.MeanSeconds /= float64(max(c.Compared, 1))
	for i := range c.Alone {
		alone := &c.Alone[i]
		alone.AtLeast /= float64(max(c.Compared, 1))
		alone.Conclusive = c.Compared >= fewestCompared && !alone.ruledOut && (alone.Measured == c.Compared || alone.AtLeast > c.MeanSeconds)
	}
	slices.SortStableFunc(c.Alone, func(a, b Alone) int { return cmp.Compare(b.Measured, a.Measured) })
}
