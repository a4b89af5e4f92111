package learner

// Section 3 of the paper: the offline greedy algorithm.

import (
	"cmp"
	"math"
	"slices"
)

// Greedy appends the action with the highest gain per second until none gains
// anything or the schedule reaches the limit, which the last action may pass.
// Its cost is within 4 times the best possible, and after each action its
// benefit is within 1-1/e of the best of that length.
func Greedy(f Job, actions []Action, limit float64) Schedule {
	var schedule Schedule
	for schedule.Length() < limit {
		done, bestRate, best := f(schedule), 0.0, -1
		for i, a := range actions {
			if rate := (f(append(schedule, a)) - done) / a.Seconds; rate > bestRate {
				bestRate, best = rate, i
			}
		}
		if best < 0 {
			break
		}
		schedule = append(schedule, actions[best])
	}
	return schedule
}

// GreedyOnRuntimes is Greedy for a matrix of seconds by instance and solver,
// over actions of every length that fits in the limit. Each action restarts its
// solver or, with resume, continues its run.
func GreedyOnRuntimes(solvers []string, seconds [][]float64, limit float64, resume bool) Schedule {
	quickestFirst := make([][]int, len(solvers))
	for s := range solvers {
		for i := range seconds {
			quickestFirst[s] = append(quickestFirst[s], i)
		}
		slices.SortFunc(quickestFirst[s], func(a, b int) int { return cmp.Compare(seconds[a][s], seconds[b][s]) })
	}
	var schedule Schedule
	solved, ages := make([]bool, len(seconds)), make([]float64, len(solvers))
	for left := limit; ; {
		best, bestRate, bestEnd := -1, 0.0, math.Inf(1)
		for s, instances := range quickestFirst {
			gain := 0.0
			for _, i := range instances {
				if seconds[i][s]-ages[s] > left {
					break
				}
				if !solved[i] {
					if gain++; gain/(seconds[i][s]-ages[s]) > bestRate {
						best, bestRate, bestEnd = s, gain/(seconds[i][s]-ages[s]), seconds[i][s]
					}
				}
			}
		}
		if best < 0 {
			return schedule
		}
		schedule = append(schedule, Action{Solver: solvers[best], Seconds: bestEnd - ages[best], Restart: ages[best] == 0})
		left -= bestEnd - ages[best]
		if resume {
			ages[best] = bestEnd
		}
		for i := range solved {
			solved[i] = solved[i] || seconds[i][best] <= bestEnd
		}
	}
}
