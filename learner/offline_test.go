package learner

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"satfolio/internal/testkit"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

// randomJob is of the form in section 1.1: subtasks that each action finishes
// with a chance that grows with its time.
func randomJob(random *rand.Rand, activities []string, longest int) Job {
	chances := make([]map[string][]float64, 2+random.IntN(5))
	for i := range chances {
		chances[i] = map[string][]float64{}
		for _, activity := range activities {
			byTime := make([]float64, longest+1)
			for t := 1 + random.IntN(2*longest); t <= longest; t++ {
				byTime[t] = min(1, byTime[t-1]+1.5*random.Float64())
			}
			chances[i][activity] = byTime
		}
		chances[i][activities[random.IntN(len(activities))]][longest] = 1
	}
	return func(s Schedule) (done float64) {
		for _, subtask := range chances {
			left := 1.0
			for _, a := range s {
				left *= 1 - subtask[a.Solver][int(a.Seconds)]
			}
			done += 1 - left
		}
		return done / float64(len(chances))
	}
}

func actionsOf(activities []string, lengths ...float64) (actions []Action) {
	for _, activity := range activities {
		for _, length := range lengths {
			actions = append(actions, Action{activity, length, true})
		}
	}
	return actions
}

// everySchedule visits those that just reach the length.
func everySchedule(prefix Schedule, actions []Action, length float64, visit func(Schedule)) {
	if prefix.Length() >= length {
		visit(prefix)
		return
	}
	for _, a := range actions {
		everySchedule(append(prefix, a), actions, length, visit)
	}
}

// wholeCost is Cost for a job that changes only at whole times.
func wholeCost(f Job, s Schedule, limit float64) (cost float64) {
	for t := range int(limit) {
		cost += 1 - f.Benefit(s, float64(t))
	}
	return cost
}

func TestSection1TruncationBenefitAndCost(t *testing.T) {
	s := Schedule{{"v1", 3, true}, {"v2", 3, true}}
	if got := s.Truncate(5); s.Length() != 6 || !slices.Equal(got, Schedule{{"v1", 3, true}, {"v2", 2, true}}) {
		t.Errorf("truncated to %v", got)
	}
	f := Mean(Runtimes(map[string]float64{"v1": 1}), Runtimes(map[string]float64{"v1": 4, "v2": 2.5}), Runtimes(nil))
	if f.Benefit(s, 5) != 1.0/3 || f.Benefit(s, 6) != 2.0/3 || math.Abs(f.Cost(s, 10)-(1+5.5+10)/3) > 1e-5 {
		t.Errorf("benefits %g and %g, cost %g", f.Benefit(s, 5), f.Benefit(s, 6), f.Cost(s, 10))
	}
	four := Runtimes(map[string]float64{"v1": 4})
	if four(append(s, Action{"v1", 1, false})) != 1 || four(append(s, Action{"v1", 3, true})) != 0 {
		t.Error("resuming must keep a run's progress, and restarting lose it")
	}
}

func TestTheorem2GreedyCostsAtMostFourTimesTheBest(t *testing.T) {
	testkit.Slow(t)
	activities := []string{"a", "b", "c"}
	actions, worst := actionsOf(activities, 1, 2), 0.0
	for seed := range uint64(60) {
		f, best := randomJob(seeded(seed), activities, 2), math.Inf(1)
		// Cut off at 6, the best cost is a lower bound, which makes the test stricter.
		everySchedule(nil, actions, 6, func(s Schedule) { best = min(best, wholeCost(f, s, 6)) })
		worst = max(worst, f.Cost(Greedy(f, actions, 100), 100)/best)
	}
	if worst > 4 || worst < 1.01 {
		t.Errorf("the worst ratio is %g; at 1 the cases would be too easy", worst)
	}
}

func TestTheorem3GreedyGetsOneMinusOneOverEOfTheBest(t *testing.T) {
	activities := []string{"a", "b", "c"}
	actions, worst := actionsOf(activities, 1, 2, 3), 1.0
	for seed := range uint64(60) {
		f := randomJob(seeded(seed), activities, 3)
		greedy := Greedy(f, actions, 4)
		for steps := 1; steps <= len(greedy); steps++ {
			limit, best := greedy[:steps].Length(), 0.0
			everySchedule(nil, actions, limit, func(s Schedule) { best = max(best, f.Benefit(s, limit)) })
			worst = min(worst, f(greedy[:steps])/best)
		}
	}
	if worst <= 1-1/math.E || worst > 0.99 {
		t.Errorf("the worst ratio is %g; at 1 the cases would be too easy", worst)
	}
}

// Each action must have the best rate that trying every solver and length finds.
func TestGreedyOnRuntimesFollowsTheGreedyRule(t *testing.T) {
	solvers := []string{"a", "b", "c"}
	for seed := range uint64(40) {
		random, resume := seeded(seed), seed%2 == 0
		var matrix [][]float64
		var jobs []Job
		for range 12 {
			row := []float64{float64(1 + random.IntN(30)), float64(1 + random.IntN(30)), float64(1 + random.IntN(30))}
			matrix, jobs = append(matrix, row), append(jobs, Runtimes(map[string]float64{"a": row[0], "b": row[1], "c": row[2]}))
		}
		f, schedule := Mean(jobs...), GreedyOnRuntimes(solvers, matrix, 25, resume)
		for i := range len(schedule) + 1 {
			prefix, best, got := slices.Clone(schedule[:i]), 0.0, 0.0
			rate := func(a Action) float64 { return (f(append(prefix, a)) - f(prefix)) / a.Seconds }
			for _, solver := range solvers {
				for seconds := 1.0; seconds <= 25-prefix.Length(); seconds++ {
					best = max(best, rate(Action{solver, seconds, !resume}))
				}
			}
			if i < len(schedule) {
				got = rate(schedule[i])
			}
			if math.Abs(got-best) > 1e-12 {
				t.Fatalf("seed %d, action %d of %v has the rate %g, not %g", seed, i, schedule, got, best)
			}
		}
	}
}

func ExampleSchedule_String() {
	fmt.Println(Schedule{{"walk", 0.04, true}, {"cadical", 1.2, true}, {"walk", 0.08, true}, {"cadical", 30, false}})
	// Output: walk 40ms → cadical 1.2s → walk↻ 80ms → cadical 30s
}
