package forecast

import (
	"fmt"
	"math"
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
	if early, late, stuck := o.Unfinished(0, 0.1), o.Unfinished(0, 4), o.Unfinished(1, 4); early < 0.8 || late > 0.2 || stuck < 0.8 {
		t.Errorf("quick is unfinished with %g at 0.1 s and %g at 4 s, and stuck with %g", early, late, stuck)
	}
	if f.Slowness(0) >= f.Slowness(1) {
		t.Errorf("quick has slowness %g, and stuck %g", f.Slowness(0), f.Slowness(1))
	}
}

func TestAnOutlookIsConsistent(t *testing.T) {
	for _, jobs := range []int{0, 50} {
		f, reach := trained(100, jobs).Forecast(twoSolvers), []float64{0.7, 0}
		o := f.Given(reach)
		for s := range reach {
			before := o.Unfinished(s, reach[s])
			if before < 0.9999 {
				t.Errorf("%d jobs: solver %d, known to have failed, is unfinished with only %g", jobs, s, before)
			}
			for _, more := range f.Horizons() {
				now, risk := o.Unfinished(s, reach[s]+more), float64(o.Risk(nil)(s, more))
				if now > before+1e-6 || math.Abs(now-risk) > 1e-5 {
					t.Errorf("%d jobs, solver %d, %g s more: %g after %g, at a risk of %g", jobs, s, more, now, before, risk)
				}
				before = now
			}
		}
		if alone, both := o.Risk(nil)(1, 3), o.Risk([]float64{3, 0})(1, 3); both >= alone {
			t.Errorf("%d jobs: a second solver takes the risk from %g to %g", jobs, alone, both)
		}
	}
}

func TestANewVersionIsNovel(t *testing.T) {
	f := trained(100, 50).Forecast(Task{Solvers: []Solver{{Name: "quick"}, {Name: "quick", Version: "2"}}, Limit: 10})
	if f.Novelty(0) > 0.1 || f.Novelty(1) < 0.999 {
		t.Errorf("the old version has novelty %g, and the new %g", f.Novelty(0), f.Novelty(1))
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

func TestOtherVersionsAreAWeakHint(t *testing.T) {
	h := NewHistory(100)
	for range 30 {
		h.Learn(Job{Limit: 100, Runs: []Run{{Solver: "quick", Version: "1", Seconds: 20, Finished: true}, {Solver: "slow", Version: "1", Seconds: 100}}})
	}
	lead := func(version string) float64 {
		f := h.Forecast(Task{Limit: 100, Solvers: []Solver{{Name: "quick", Version: version}, {Name: "slow", Version: version}}})
		return f.Slowness(1) - f.Slowness(0)
	}
	if known, hinted := lead("1"), lead("2"); hinted <= 0.1 || hinted > 0.75*known {
		t.Errorf("the lead is %g octaves for the known versions, and %g for new ones", known, hinted)
	}
}

func TestAStepsQuickWinsSayNothingAgainstThePlainSolver(t *testing.T) {
	h := NewHistory(100)
	for range 30 {
		h.Learn(Job{Limit: 300, Runs: []Run{{Solver: "lead", Seconds: 0.1}, {Solver: "step+lead", Seconds: 0.02, Finished: true, StepSeconds: 0.01, Change: 1}}})
	}
	f := h.Forecast(Task{Limit: 300, Solvers: []Solver{{Name: "lead", Repute: 1.5}, {Name: "untried"}}})
	if f.Slowness(0) >= f.Slowness(1) {
		t.Errorf("the lead is thought slower (%g) than a solver that never ran (%g)", f.Slowness(0), f.Slowness(1))
	}
}
