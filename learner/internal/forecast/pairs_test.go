package forecast

import (
	"math"
	"math/rand/v2"
	"testing"
)

var rivals = Task{Limit: 100, Solvers: []Solver{{Name: "usual", Family: "usual"}, {Name: "rival", Family: "rival"}, {Name: "mode", Family: "rival"}}}

// paired has so many jobs of 1/16 to 16 s, on which the rival ran until just past the usual solver's time.
func paired(jobs int, rival func(usual float64) float64) *Forecast {
	random, h := rand.New(rand.NewPCG(1, 1)), NewHistory(1000)
	for range jobs {
		usual := math.Exp2(8*random.Float64() - 4)
		own := rival(usual) * math.Exp2(0.3*random.NormFloat64())
		h.Learn(Job{Limit: 100, Runs: []Run{{Solver: "usual", Seconds: usual, Finished: true}, {Solver: "rival", Seconds: min(own, 1.15*usual), Finished: own < 1.15*usual}}})
	}
	return h.Forecast(rivals)
}

func TestAMemberCanBeQuickOnEasyJobsAndSlowOnHardOnes(t *testing.T) {
	f := paired(200, func(usual float64) float64 { return math.Pow(usual, 1.5) })
	if easy, hard := f.Needs(1, 0, 0, 0.125), f.Needs(1, 0, 0, 8); easy > 0.08 || hard < 12 || f.Slowness(1) <= f.Slowness(0) {
		t.Errorf("it needs %g s beside 0.125 s and %g s beside 8 s, and has slowness %g", easy, hard, f.Slowness(1))
	}
}

func TestAnUntriedModeGoesWithItsSolver(t *testing.T) {
	if f := paired(50, func(usual float64) float64 { return usual / 4 }); math.Abs(f.Slowness(2)+2) > 0.3 {
		t.Errorf("the solver has slowness %g, and its mode %g", f.Slowness(1), f.Slowness(2))
	}
}

func TestAPairIsWorthLessOnceTheQuestionIsSettled(t *testing.T) {
	trial := func(jobs int) Trial {
		return paired(jobs, func(usual float64) float64 { return 4 * usual }).Trial(1, 0, 0, 1, 0, 1.15)
	}
	open, settled := trial(1), trial(50)
	if !(settled.Worth < open.Worth/10) || open.Seconds <= 0 || open.Seconds >= settled.Seconds || settled.Seconds > 1.15 {
		t.Errorf("%+v after one pair, and %+v after fifty", open, settled)
	}
}
