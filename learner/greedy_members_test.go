package learner

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// mixed draws a job of any difficulty. "good" is twice as fast as "fair" on the
// whole, copies take just their original's time, and any other member never finishes.
func (w *world) mixed() (features []float64, needs times) {
	difficulty := 9*w.random.Float64() - 6
	seconds := map[string]float64{"good": math.Exp2(difficulty + w.random.NormFloat64()), "fair": math.Exp2(difficulty + 1 + w.random.NormFloat64())}
	return []float64{difficulty + 2*w.random.NormFloat64(), w.random.Float64()}, func(solver string, _ int) float64 {
		if needed, works := seconds[strings.TrimRight(solver, "0123456789")]; works {
			return needed
		}
		return never
	}
}

func TestCopiesAndUselessMembersCostLittle(t *testing.T) {
	cost := func(extra ...string) (mean float64) {
		solvers := named("fair", "good")
		for i := range 6 * len(extra) {
			solvers = append(solvers, Solver{Name: fmt.Sprint(extra[i%len(extra)], i)})
		}
		w := newWorld(t, "greedy", Options{}, solvers...)
		for range 400 {
			mean += w.play(w.mixed()) / 400
		}
		return mean
	}
	// Sharing evenly among 20 members would cost several times as much as among 2.
	if few, many := cost(), cost("fair", "good", "useless"); many > 1.3*few {
		t.Errorf("mean cost %g with 2 members, and %g with 12 copies and 6 useless ones beside them", few, many)
	} else {
		t.Log(few, many)
	}
}

func chanceOf(plan Plan, schedule Schedule) float64 {
	unfinished := 1.0
	for _, chance := range Chances(plan, schedule) {
		unfinished *= 1 - chance
	}
	return 1 - unfinished
}

func TestChancesComeTrue(t *testing.T) {
	for _, general := range []bool{false, true} {
		w := newWorld(t, "greedy", Options{}, named("fair", "good", "useless")...)
		within, excess := []float64{0.1, 1, 10}, make([]float64, 3)
		for range 400 {
			features, needs := w.mixed()
			task := Task{Solvers: w.solvers, Features: features, Limit: w.limit}
			if general {
				task.Features = nil
			}
			plan := w.policy.Plan(task)
			schedule := Preview(plan, task, 2000)
			for i, seconds := range within {
				excess[i] += chanceOf(plan, schedule.Truncate(seconds)) / 400
			}
			cost := w.play(features, needs)
			for i, seconds := range within {
				if cost < seconds-1e-3 {
					excess[i] -= 1.0 / 400
				}
			}
		}
		if slices.Max(excess) > 0.08 || slices.Min(excess) < -0.08 {
			t.Errorf("general %v: the chances within %v s are too high by %.2f", general, within, excess)
		}
	}
}

func TestNoChanceIsACertainty(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, named("a", "b")...)
	w.meanCost(300, nil, only("a", 0.01))
	if chance := chanceOf(w.policy.Plan(Task{Solvers: w.solvers, Limit: w.limit}), w.preview(nil)); chance < 0.95 || chance >= 0.9999 {
		t.Errorf("after 300 answers the chance of another is %g", chance)
	}
}

func TestATrivialJobGoesToOneSolver(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, Solver{Name: "a"}, Solver{Name: "famous", Repute: 1.5}, Solver{Name: "s+famous", Step: "s", Repute: 1.5}, Solver{Name: "local", Incomplete: true})
	if start := w.preview(nil).Truncate(0.025); len(start) != 1 || start[0].Solver != "famous" {
		t.Errorf("a cold schedule begins %v", start)
	}
}

func TestOneLuckyRestartDoesNotConvince(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, Solver{Name: "s", Seeded: true})
	w.policy.Learn(Observation{Limit: 10, Runs: []Run{{Solver: "s", Seconds: 1}, {Solver: "s", Seconds: 0.03, Finished: true}}})
	if schedule := w.preview(nil); len(schedule) != 1 {
		t.Errorf("the schedule is %v", schedule)
	}
}

// endlessSteps keeps a preview from ending a step.
type endlessSteps struct{ Plan }

func (p endlessSteps) Next(progress Progress) (Choice, bool) {
	choice, ok := p.Plan.Next(progress)
	choice.step = expectedStep{}
	return choice, ok
}

func TestAStepThatNeverHelpsGetsLessTime(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, Solver{Name: "plain"}, Solver{Name: "s+plain", Step: "s", Promise: 0.5})
	share := func() (seconds float64) {
		task := Task{Solvers: w.solvers, Limit: 10}
		for _, action := range Preview(endlessSteps{w.policy.Plan(task)}, task, 500).Truncate(1) {
			if action.Solver == "s+plain" {
				seconds += action.Seconds
			}
		}
		return seconds
	}
	before := share()
	for range 30 {
		w.policy.Learn(Observation{Limit: 10, Runs: []Run{{Solver: "plain", Seconds: 1, Finished: true}, {Solver: "s+plain", Seconds: 0.2, StepSeconds: 0.2, Failed: true}}})
	}
	if before < 0.1 || share() > before/3 {
		t.Errorf("of the first second it had %g, and then %g", before, share())
	}
}

func TestAPreviewEndsAStepWhereItTypicallyEnds(t *testing.T) {
	policy, _ := New("greedy", Options{})
	for job := range 20 {
		runs := []Run{{Solver: "s+a", Seconds: 0.2, StepSeconds: 0.2, Failed: true}, {Solver: "a", Seconds: 9, Finished: true}}
		if job%4 == 0 {
			runs = []Run{{Solver: "s+a", Seconds: 0.3, StepSeconds: 0.2, Change: 1, Finished: true}, {Solver: "a", Seconds: 9}}
		}
		policy.Learn(Observation{Limit: 300, Runs: runs})
	}
	task := Task{Solvers: []Solver{{Name: "a"}, {Name: "s+a", Step: "s"}}, Limit: 300}
	schedule, step := Preview(policy.Plan(task), task, 500), 0.0
	for _, action := range schedule {
		if action.Solver == "s+a" {
			step += action.Seconds
		}
	}
	if step < 0.15 || step > 0.25 || schedule.Length() < 299 {
		t.Errorf("the step has %g s in %v", step, schedule)
	}
}
