package learner

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// newStream has a favourite called "usual" beside the named members.
func newStream(t *testing.T, seed uint64, others ...Solver) *world {
	w := newWorld(t, "greedy", Options{}, append([]Solver{{Name: "usual", Repute: 1.5}}, others...)...)
	w.random = seeded(seed)
	return w
}

func copies(name string, count int) (solvers []Solver) {
	for i := range count {
		solvers = append(solvers, Solver{Name: fmt.Sprint(name, i)})
	}
	return solvers
}

// stream plays jobs that take the favourite from 0.2 s up to nine tenths of the limit. A member needs a
// multiple of that. It returns all the time spent over the favourite's, and the answers that were lost.
func (w *world) stream(jobs int, multiple func(solver string, usual float64) float64) (ratio float64, lost int) {
	ours, alone := -w.paired, 0.0
	for range jobs {
		usual := 0.2 * math.Pow(0.9*w.limit/0.2, w.random.Float64())
		cost := w.play(nil, func(solver string, _ int) float64 {
			if solver == "usual" {
				return usual
			}
			return usual * multiple(strings.TrimRight(solver, "0123456789"), usual)
		})
		if ours, alone = ours+cost, alone+usual; cost > w.limit-1e-3 {
			lost++
		}
	}
	return (ours + w.paired) / alone, lost
}

func (w *world) around(multiple, octaves float64) float64 {
	return multiple * math.Exp2(octaves*w.random.NormFloat64())
}

func TestExploringKeepsToItsBound(t *testing.T) {
	for seed := range uint64(3) {
		for name, others := range map[string][]Solver{
			"useless": append(copies("useless", 6), Solver{Name: "local", Incomplete: true, Promise: 0.9}, Solver{Name: "step+usual", Step: "step", Promise: 0.9}),
			"twins":   copies("twin", 20),
		} {
			w := newStream(t, seed, others...)
			ratio, lost := w.stream(150, func(solver string, _ float64) float64 {
				return map[bool]float64{true: 1.001, false: never}[solver == "twin"]
			})
			if ratio > 1.1 || lost > 0 {
				t.Errorf("%s, seed %d: %.2f times the favourite's time, and %d answers lost", name, seed, ratio, lost)
			}
		}
	}
}

func TestAQuickerMemberIsFoundWithoutIdleTime(t *testing.T) {
	for seed := range uint64(4) {
		w := newStream(t, seed, append(copies("slow", 3), Solver{Name: "quick"})...)
		multiple := func(solver string, _ float64) float64 {
			return w.around(map[string]float64{"slow": 2, "quick": 0.35}[solver], 0.3)
		}
		w.stream(400, multiple)
		if ratio, _ := w.stream(100, multiple); ratio > 0.6 {
			t.Errorf("seed %d: %.2f times the favourite's time", seed, ratio)
		}
	}
}

func TestWinsOnEasyJobsDoNotReplaceTheIncumbent(t *testing.T) {
	for _, idle := range []float64{0, 3} {
		w := newStream(t, 1, Solver{Name: "sprinter"})
		w.idle = idle
		ratio, _ := w.stream(200, func(_ string, usual float64) float64 { return map[bool]float64{true: 0.2, false: never}[usual < 1] })
		schedule := w.preview(nil)
		if ratio > 1.1 || schedule.Length()-timeOf(schedule, "usual") > 1.5 {
			t.Errorf("idle %g: %.2f times the favourite's time, on the schedule %v", idle, ratio, schedule)
		}
	}
}

func TestWinsOnHardJobsDo(t *testing.T) {
	w := newStream(t, 1, Solver{Name: "better"})
	w.idle = 3
	w.stream(100, func(string, float64) float64 { return 0.5 })
	if schedule := w.preview(nil); timeOf(schedule, "better") < 0.6*w.limit {
		t.Errorf("the schedule is %v", schedule)
	}
}

func timeOf(schedule Schedule, solver string) float64 {
	return slices.DeleteFunc(slices.Clone(schedule), func(a Action) bool { return a.Solver != solver }).Length()
}

func TestALocalSearchGetsNothingAfterTwentyJobsWithoutAModel(t *testing.T) {
	w := newStream(t, 1, Solver{Name: "local", Incomplete: true, Promise: 0.9})
	w.limit = 1000
	for job := range 20 {
		if timeOf(w.preview(nil), "local") == 0 {
			t.Fatalf("it gets nothing after only %d jobs", job)
		}
		w.policy.Learn(Observation{Limit: w.limit, Runs: []Run{{Solver: "usual", Seconds: 1, Finished: true}, {Solver: "local", Incomplete: true, Failed: true}}})
	}
	if schedule := w.preview(nil); timeOf(schedule, "local") > 0 {
		t.Errorf("the schedule is %v", schedule)
	}
}

func TestASpareCoreRacesOnlyOnceAJobHasLastedAndWithinTheAllowance(t *testing.T) {
	w := newStream(t, 1, named("other")...)
	races := func(start, lead, other float64) bool {
		task := Task{Solvers: w.solvers, Limit: 100, Start: start}
		_, ok := w.policy.Plan(task).Next(Progress{
			Runs: []Run{{Solver: "usual", Seconds: lead}, {Solver: "other", Seconds: other}}, Free: other,
			Left: 100 - lead - other, Barred: []bool{true, false}, Running: []bool{true, false},
		})
		return ok
	}
	if races(0, 0.05, 0) || !races(0, 1, 0) || races(3, 4, 0) || !races(0, 20, 9) || races(0, 20, 9.6) {
		t.Errorf("early %v, later %v, on a large formula %v, within the allowance %v, past it %v", races(0, 0.05, 0), races(0, 1, 0), races(3, 4, 0), races(0, 20, 9), races(0, 20, 9.6))
	}
}
