package scheduler

import (
	"time"

	"satfolio/learner"
)

// Active is a job in progress.
type Active struct {
	File   string `json:"file"`
	Worker string `json:"worker,omitempty"`
	// Solvers are those that have a core right now.
	Solvers     []string `json:"solvers"`
	CPUSeconds  float64  `json:"cpu_seconds"`
	WallSeconds float64  `json:"wall_seconds"`
}

// Snapshot returns the jobs in progress, and a job with no features on the
// general terms. That it returns also shows that the engine is alive.
func (e *Engine) Snapshot() (active []Active, general learner.Task) {
	active = []Active{}
	e.call(func() {
		general = e.generalTask()
		for _, j := range e.active {
			if j.phase != solving {
				continue
			}
			a := Active{File: j.Name, Solvers: []string{}, CPUSeconds: j.search.Spent().Seconds(), WallSeconds: time.Since(j.began).Seconds()}
			for _, t := range e.turns {
				if t.job == j {
					a.Solvers = append(a.Solvers, t.solver)
				}
			}
			active = append(active, a)
		}
	})
	return active, general
}
