// Package prepare runs the members of a portfolio on one formula. A member is a
// solver, or a step that rewrites the formula and then a solver. Either is one run
// to whoever slices it, and a step runs once however many members use it.
//
// May import: portfolio, solvers, internal/disk, internal/formula/cnf, internal/formula/rewritten
package prepare

import (
	"sync"

	"satfolio/internal/formula/cnf"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// Crew is the members at work on one formula. Their runs may advance concurrently.
type Crew struct {
	launcher *solvers.Launcher
	formula  *cnf.Formula

	mutex sync.Mutex
	steps map[stepKey]*preparation
	// owners has the one member that may run a solver on some clauses.
	owners map[assignment]string
}

// stepKey keeps a step that writes a proof apart from the same step for a member that writes none.
type stepKey struct {
	name    string
	proving bool
}

type assignment struct{ digest, solver string }

// NewCrew returns a crew, which must be closed after its runs. A member drops out if its
// step leaves it the clauses that the same solver has among the rivals.
func NewCrew(launcher *solvers.Launcher, formula *cnf.Formula, rivals []*solvers.Solver) *Crew {
	c := &Crew{launcher: launcher, formula: formula, steps: map[stepKey]*preparation{}, owners: map[assignment]string{}}
	for _, rival := range rivals {
		if rival.Step == nil {
			c.owners[assignment{formula.Digest, rival.Name}] = rival.Name
		}
	}
	return c
}

// Start begins a member's run.
func (c *Crew) Start(member *solvers.Solver, options solvers.RunOptions) (portfolio.Run, error) {
	if member.Step == nil {
		return c.launcher.Start(member, c.formula, options)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	key := stepKey{member.Step.Name, options.Proof != ""}
	if c.steps[key] == nil {
		c.steps[key] = newPreparation(c, member.Step, options)
	}
	return &run{crew: c, member: member, options: options, step: c.steps[key]}, nil
}

func (c *Crew) claim(member *solvers.Solver, digest string) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	key := assignment{digest, member.Base.Name}
	if c.owners[key] == "" {
		c.owners[key] = member.Name
	}
	return c.owners[key] == member.Name
}

// Idle reports whether a member's step, which must be over, has neither changed the formula nor refuted it.
func (c *Crew) Idle(member *solvers.Solver, proving bool) bool {
	c.mutex.Lock()
	step := c.steps[stepKey{member.Step.Name, proving}]
	c.mutex.Unlock()
	return step != nil && step.end.Status == solvers.Prepared && step.rewritten == nil && !step.end.Refuted
}

// Close frees what the steps have made.
func (c *Crew) Close() {
	for _, step := range c.steps {
		step.close()
	}
}
