package learner

// The plans that learn nothing.

import (
	"slices"

	"satfolio/learner/internal/forecast"
)

const shortestSlice = forecast.ShortestSlice

// basicPlan is what most plans have in common.
type basicPlan struct{ task Task }

func (basicPlan) Probe(Progress) (Choice, bool) { return Choice{}, false }

func (p basicPlan) Observe(progress Progress) Observation {
	return Observation{Features: p.task.Features, Limit: p.task.Limit, Proving: p.task.Proving, Runs: slices.Clone(progress.Runs)}
}

func (p basicPlan) position(solver string) int {
	return slices.IndexFunc(p.task.Solvers, func(s Solver) bool { return s.Name == solver })
}

// probeEvery gets full feedback: each solver's latest run goes on to the limit.
func (p basicPlan) probeEvery(progress Progress) (Choice, bool) {
	for s, solver := range p.task.Solvers {
		if left := p.task.Limit - progress.age(solver.Name); !progress.Barred[s] && left > p.task.Limit*1e-6+tolerance {
			return Choice{Action: Action{Solver: solver.Name, Seconds: left}, Required: true}, true
		}
	}
	return Choice{}, false
}

// blindRate ranks jobs for a plan without estimates: the less a job has had,
// the sooner it is likely to end.
func blindRate(progress Progress) float64 { return 1 / (shortestSlice + progress.spent("")) }

// evenPolicy runs all solvers, or only one, at equal strength.
type evenPolicy struct{ only string }

func (evenPolicy) Learn(Observation) {}

func (p evenPolicy) Plan(task Task) Plan { return evenPlan{basicPlan{task}, p.only} }

type evenPlan struct {
	basicPlan
	only string
}

func (p evenPlan) Next(progress Progress) (Choice, bool) {
	next, least := -1, 0.0
	for i, solver := range p.task.Solvers {
		if progress.Barred[i] || p.only != "" && solver.Name != p.only {
			continue
		}
		if spent := progress.spent(solver.Name); next < 0 || spent < least {
			next, least = i, spent
		}
	}
	if next < 0 {
		return Choice{}, false
	}
	// Slices grow with the runs, which keeps them within an eighth of each other.
	action := Action{Solver: p.task.Solvers[next].Name, Seconds: max(2*shortestSlice, least/8)}
	return Choice{Action: action, Rate: blindRate(progress)}, true
}

// Follow returns the plan that carries out a fixed schedule, and then stops.
func Follow(schedule Schedule, task Task) Plan { return fixedPlan{basicPlan{task}, schedule} }

type fixedPlan struct {
	basicPlan
	schedule Schedule
}

// tolerance absorbs the rounding of times to nanoseconds.
const tolerance = 1e-7

// Next returns what is left of the first action that the progress does not show as done.
func (p fixedPlan) Next(progress Progress) (Choice, bool) {
	type place struct {
		runs int
		age  float64
	}
	planned, actual := map[string]place{}, map[string]place{}
	for _, run := range progress.Runs {
		actual[run.Solver] = place{actual[run.Solver].runs + 1, run.Seconds}
	}
	for _, a := range p.schedule {
		want, have := planned[a.Solver], actual[a.Solver]
		if a.Restart || want.runs == 0 {
			want = place{runs: want.runs + 1}
		}
		want.age += a.Seconds
		planned[a.Solver] = want
		s := p.position(a.Solver)
		switch {
		case s < 0 || progress.Barred[s]:
		case have.runs < want.runs:
			return Choice{Action: Action{a.Solver, want.age, true}, Rate: blindRate(progress)}, true
		case have.runs == want.runs && have.age < want.age-tolerance:
			return Choice{Action: Action{a.Solver, want.age - have.age, false}, Rate: blindRate(progress)}, true
		}
	}
	return Choice{}, false
}
