package replay

import (
	"maps"
	"slices"

	"satfolio/internal/lab/aslib"
	"satfolio/learner"
)

type scheduler func(aslib.Instance) learner.Schedule

// references are the yardsticks that see the whole matrix.
var references = map[string]func(*aslib.Scenario) scheduler{
	"virtual-best":   virtualBest,
	"top-solver":     topSolver,
	"parallel":       parallel,
	"greedy-restart": func(s *aslib.Scenario) scheduler { return offlineGreedy(s, false) },
	"greedy-resume":  func(s *aslib.Scenario) scheduler { return offlineGreedy(s, true) },
}

// ReferenceNames lists the policies that are yardsticks.
func ReferenceNames() []string { return slices.Sorted(maps.Keys(references)) }

func fastest(instance aslib.Instance) int {
	return slices.Index(instance.Times, slices.Min(instance.Times))
}

func virtualBest(s *aslib.Scenario) scheduler {
	return func(instance aslib.Instance) learner.Schedule {
		return learner.Schedule{{Solver: s.Solvers[fastest(instance)], Seconds: s.Cutoff}}
	}
}

// topSolver solves most, and among equals takes the least time.
func topSolver(s *aslib.Scenario) scheduler {
	top, mostSolved, leastTime := 0, -1, 0.0
	for solver := range s.Solvers {
		solved, total := 0, 0.0
		for _, instance := range s.Instances {
			if total += min(instance.Times[solver], s.Cutoff); instance.Times[solver] < s.Cutoff {
				solved++
			}
		}
		if solved > mostSolved || solved == mostSolved && total < leastTime {
			top, mostSolved, leastTime = solver, solved, total
		}
	}
	return func(aslib.Instance) learner.Schedule {
		return learner.Schedule{{Solver: s.Solvers[top], Seconds: s.Cutoff}}
	}
}

// parallel is the limit of ever shorter slices: when the fastest solver
// finishes, all have had as much time.
func parallel(s *aslib.Scenario) scheduler {
	return func(instance aslib.Instance) (schedule learner.Schedule) {
		winner := fastest(instance)
		each := min(instance.Times[winner], s.Cutoff/float64(len(s.Solvers)))
		for solver, name := range s.Solvers {
			if instance.Times[solver] > each {
				schedule = append(schedule, learner.Action{Solver: name, Seconds: each})
			} else if solver != winner {
				schedule = append(schedule, learner.Action{Solver: name, Seconds: each - 1e-6}) // a tie
			}
		}
		if instance.Times[winner] <= each {
			schedule = append(schedule, learner.Action{Solver: s.Solvers[winner], Seconds: each})
		}
		return schedule
	}
}

func offlineGreedy(s *aslib.Scenario, resume bool) scheduler {
	times := make([][]float64, len(s.Instances))
	for i, instance := range s.Instances {
		times[i] = instance.Times
	}
	schedule := learner.GreedyOnRuntimes(s.Solvers, times, s.Cutoff, resume)
	return func(aslib.Instance) learner.Schedule { return schedule }
}
