package learner

// Jobs, the two objectives and the offline greedy algorithm: sections 1 and 3
// of the paper.

import (
	"cmp"
	"math"
	"slices"
)

// Job gives the part of a task, from 0 to 1, that a schedule accomplishes. The
// paper's guarantees need it to be monotone and submodular. It must not keep
// the schedule.
type Job func(Schedule) float64

// Mean is the job of doing all the jobs.
func Mean(jobs ...Job) Job {
	return func(s Schedule) float64 {
		total := 0.0
		for _, f := range jobs {
			total += f(s)
		}
		return total / float64(len(jobs))
	}
}

// Runtimes is the job of one instance that each deterministic solver needs so
// many seconds for. Those that are not listed never finish.
func Runtimes(seconds map[string]float64) Job {
	return func(s Schedule) float64 {
		for i, a := range s {
			needed, listed := seconds[a.Solver]
			for j := i; listed && j >= 0; j-- {
				if s[j].Solver != a.Solver {
					continue
				}
				if needed -= s[j].Seconds; needed <= 0 {
					return 1
				}
				listed = !s[j].Restart
			}
		}
		return 0
	}
}

// Benefit is how much of the job the schedule does within the limit.
func (f Job) Benefit(s Schedule, limit float64) float64 { return f(s.Truncate(limit)) }

// Cost is the integral, up to the limit, of the part that is still to do: the
// expected time until the job is done. Each jump in f costs it at most a
// ten-millionth of the limit in accuracy.
func (f Job) Cost(s Schedule, limit float64) float64 {
	var integrate func(from, to, atFrom, atTo float64) float64
	integrate = func(from, to, atFrom, atTo float64) float64 {
		// f is monotone, so its values at the ends bound all in between.
		if (to-from)*(atTo-atFrom) <= 2e-7*limit {
			return (to - from) * (1 - (atFrom+atTo)/2)
		}
		middle := (from + to) / 2
		atMiddle := f.Benefit(s, middle)
		return integrate(from, middle, atFrom, atMiddle) + integrate(middle, to, atMiddle, atTo)
	}
	return integrate(0, limit, f(nil), f.Benefit(s, limit))
}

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
