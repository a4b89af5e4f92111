package forecast

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

var twoSolvers = Task{Solvers: []Solver{{Name: "quick"}, {Name: "stuck"}}, Limit: 10}

// trained has seen "quick" finish in a second, and "stuck" never.
func trained(size, jobs int) *History {
	h := NewHistory(size)
	for i := range jobs {
		h.Learn(Job{ID: fmt.Sprint(i), Limit: 10, Runs: []Run{{Solver: "stuck", Seconds: 9}, {Solver: "quick", Seconds: 1, Finished: true}}})
	}
	return h
}

func TestChancesFollowTheHistory(t *testing.T) {
	f := trained(100, 50).Forecast(twoSolvers)
	o := f.Given([]float64{0, 0})
	if early, late, stuck := 1-o.Chance(0, 0.1), 1-o.Chance(0, 4), 1-o.Chance(1, 4); early < 0.8 || late > 0.2 || stuck < 0.8 {
		t.Errorf("quick is unfinished with %g at 0.1 s and %g at 4 s, and stuck with %g", early, late, stuck)
	}
	if f.Slowness(0) >= f.Slowness(1) {
		t.Errorf("quick has slowness %g, and stuck %g", f.Slowness(0), f.Slowness(1))
	}
}

func TestAnOutlookIsConsistent(t *testing.T) {
	for _, jobs := range []int{0, 50} {
		reach := []float64{0.7, 0}
		o := trained(100, jobs).Forecast(twoSolvers).Given(reach)
		for s, age := range reach {
			if chance := o.Chance(s, age); chance > 1e-4 {
				t.Errorf("%d jobs: solver %d, known to have failed, has a chance of %g", jobs, s, chance)
			}
			last := Stop{Age: age}
			o.Stops(s, age, age, age+9, func(stop Stop) {
				if stop.Chance < last.Chance-1e-6 || stop.Seconds <= last.Seconds || stop.Seconds > stop.Age-age {
					t.Errorf("%d jobs, solver %d: %+v after %+v", jobs, s, stop, last)
				}
				last = stop
			})
			// A run to the end costs the same, seen as a stop or as a fallback.
			if cost, want := o.Fallback(s, age, 9, 20).Cost, last.Seconds+20*(1-last.Chance); math.Abs(cost-want) > 0.01 {
				t.Errorf("%d jobs, solver %d: the fallback costs %g, not %g", jobs, s, cost, want)
			}
		}
	}
}

func TestASliceBeforeTheFallbackPaysOnlyForTheQuickerMember(t *testing.T) {
	o := trained(100, 50).Forecast(twoSolvers).Given([]float64{0, 0})
	for first, pays := range []bool{true, false} {
		fallback := o.Fallback(1-first, 0, 10, 20)
		o.Stops(first, 0, 3, 3, func(stop Stop) {
			if cost := stop.Before(fallback); (cost < fallback.Cost) != pays {
				t.Errorf("solver %d first: %g, against %g without it", first, cost, fallback.Cost)
			}
		})
	}
}

func TestPairsFindTheGapAndItsSpreadThroughCutRuns(t *testing.T) {
	random, h := rand.New(rand.NewPCG(1, 1)), NewHistory(400)
	for range 400 {
		base := math.Exp2(4*random.Float64() - 2)
		runs := []Run{{Solver: "base", Seconds: base, Finished: true}}
		for name, seconds := range map[string]float64{"twin": base, "erratic": base * math.Exp2(random.NormFloat64()-1)} {
			runs = append(runs, Run{Solver: name, Seconds: min(seconds, 1.15*base), Finished: seconds < 1.15*base})
		}
		h.Learn(Job{Limit: 100, Runs: runs})
	}
	f := h.Forecast(Task{Limit: 100, Solvers: []Solver{{Name: "base", Family: "a"}, {Name: "twin", Family: "b"}, {Name: "erratic", Family: "c"}}})
	if twin, erratic := f.Slowness(1)-f.Slowness(0), f.Slowness(2)-f.Slowness(0); math.Abs(twin) > 0.1 || math.Abs(erratic+1) > 0.25 || f.Spread(0, 1) > f.Spread(0, 2)/3 {
		t.Errorf("gaps %g and %g, spreads %g and %g", twin, erratic, f.Spread(0, 1), f.Spread(0, 2))
	}
}

func TestANewVersionIsUnknown(t *testing.T) {
	f := trained(100, 50).Forecast(Task{Solvers: []Solver{{Name: "quick"}, {Name: "stuck"}, {Name: "stuck", Version: "2"}}, Limit: 10})
	if f.Tried(1) != 50 || f.Tried(2) != 0 || f.Slowness(2) >= f.Slowness(1) {
		t.Errorf("tried %d and %d times, with slowness %g and %g", f.Tried(1), f.Tried(2), f.Slowness(1), f.Slowness(2))
	}
}

func TestLuckIsLearnedFromRestarts(t *testing.T) {
	h := NewHistory(100)
	first := h.Forecast(twoSolvers)
	if h.Outdates(first) {
		t.Error("a fresh forecast is out of date")
	}
	for range 10 {
		h.Learn(Job{Limit: 10, Runs: []Run{{Solver: "quick", Seconds: 2}, {Solver: "quick", Seconds: 0.01, Finished: true}}})
	}
	if !h.Outdates(first) {
		t.Error("a forecast from before all jobs is not out of date")
	}
	f := h.Forecast(twoSolvers)
	wins, losses := f.Luck(0)
	others, _ := f.Luck(1)
	if chances := f.Restarts(0, 0.016); wins != 10 || losses != 0 || others != 0 || len(chances) != 3 || chances[1] > 0.2 || chances[2] < 0.8 {
		t.Errorf("%g wins, %g losses, %g wins of the other, chances %v", wins, losses, others, chances)
	}
}

func TestTheHistoryIsBounded(t *testing.T) {
	if h := trained(20, 50); h.Len() != 20 || len(h.byID) != 20 {
		t.Errorf("%d jobs and %d IDs are remembered", h.Len(), len(h.byID))
	}
}

func TestAJobIsLearnedOnce(t *testing.T) {
	h := NewHistory(10)
	for _, seconds := range []float64{1, 2} {
		h.Learn(Job{ID: "same", Limit: 10, Runs: []Run{{Solver: "a", Seconds: seconds}}})
	}
	if len(h.jobs) != 1 || h.jobs[0].outcomes[0].time != 1 {
		t.Errorf("%d jobs", len(h.jobs))
	}
}

func TestAStepsQuickWinsSayNothingAgainstThePlainSolver(t *testing.T) {
	h := NewHistory(100)
	for range 30 {
		h.Learn(Job{Limit: 300, Runs: []Run{{Solver: "lead", Seconds: 0.1}, {Solver: "step+lead", Seconds: 0.02, Finished: true, StepSeconds: 0.01, Change: 1}}})
	}
	f := h.Forecast(Task{Limit: 300, Solvers: []Solver{{Name: "lead", Repute: 1.5}, {Name: "untried"}, {Name: "step+lead", Specialist: true}}})
	if f.Slowness(0) >= f.Slowness(1) {
		t.Errorf("the lead is thought slower (%g) than a solver that never ran (%g)", f.Slowness(0), f.Slowness(1))
	}
}

func TestSlicesStayShortWhereAStepWinsQuickly(t *testing.T) {
	h := NewHistory(100)
	for range 30 {
		h.Learn(Job{Limit: 300, Runs: []Run{{Solver: "lead", Seconds: 0.1}, {Solver: "step+lead", Seconds: 0.02, Finished: true, StepSeconds: 0.01, Change: 1}}})
	}
	if first := h.Forecast(Task{Limit: 300, Solvers: []Solver{{Name: "lead"}, {Name: "step+lead", Specialist: true}}}).Horizons()[0]; first > 0.1 {
		t.Errorf("the first horizon is at %g s", first)
	}
}
