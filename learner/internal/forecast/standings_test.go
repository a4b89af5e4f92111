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
	if easy, hard := f.Costs(1, 0, 0, 0.125), f.Costs(1, 0, 0, 8); easy > 0.08 || hard < 12 || f.Slowness(1) <= f.Slowness(0) {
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

// After twenty pairs, the rival goes first for 2 s. So the two meet only where it is slow.
func TestGoingFirstDoesNotMakeAMemberLookSlow(t *testing.T) {
	random, h := rand.New(rand.NewPCG(1, 1)), NewHistory(1000)
	for job := range 300 {
		level := 1.3 * random.NormFloat64()
		usual, rival := math.Exp2(level+0.5*random.NormFloat64()), math.Exp2(level-1+0.7*random.NormFloat64())
		runs := []Run{{Solver: "rival", Seconds: min(rival, 2), Finished: rival < 2}}
		if job < 20 || rival >= 2 {
			runs = append(runs, Run{Solver: "usual", Seconds: usual, Finished: true})
		}
		h.Learn(Job{Limit: 100, Runs: runs})
	}
	if f := h.Forecast(rivals); math.Abs(f.Slowness(1)+1) > 0.35 {
		t.Errorf("a member that takes half the time has slowness %g", f.Slowness(1))
	}
}

// The two never meet on a hard job, but the rival fails on a third of those that it gets.
func TestUnansweredJobsCountAgainstTheMemberThatHadThem(t *testing.T) {
	random, h := rand.New(rand.NewPCG(1, 1)), NewHistory(1000)
	for job := range 200 {
		run := Run{Solver: "usual", Seconds: math.Exp2(2 + random.NormFloat64()), Finished: true}
		if job%2 == 1 {
			run.Solver, run.Seconds = "rival", run.Seconds/2
		}
		if job%6 == 1 {
			run = Run{Solver: "rival", Seconds: 100}
		}
		h.Learn(Job{Limit: 100, Runs: []Run{run}})
	}
	if f := h.Forecast(rivals); f.Slowness(1) < 0.5 {
		t.Errorf("it has slowness %g", f.Slowness(1))
	}
}

func TestTheStandingsStayInReachOfAnyHistory(t *testing.T) {
	for seed := range uint64(40) {
		random, h, task := rand.New(rand.NewPCG(seed, 1)), NewHistory(100), rivals
		task.Favourite, task.Features = int(seed%2)-1, []float64{1}
		for range 1 + random.IntN(60) {
			job := Job{Limit: 100, Features: []float64{random.Float64()}}
			for _, m := range random.Perm(3)[:1+random.IntN(3)] {
				seconds := []float64{0.001, 0.5, 100}[(int(seed)+m+random.IntN(1+int(seed%3)))%3]
				job.Runs = append(job.Runs, Run{Solver: task.Solvers[m].Name, Seconds: seconds, Finished: seconds < 100})
			}
			h.Learn(job)
		}
		f := h.Forecast(task)
		for m := range task.Solvers {
			if time := f.local.expect(m, f.local.levels); !(math.Abs(time.mean) < 30 && time.variance > 0 && time.variance < 1000) {
				t.Errorf("seed %d: member %d is expected to take %+v octaves", seed, m, time)
			}
		}
	}
}

func TestEvenAPairOnAFirstEasyJobIsWorthSomething(t *testing.T) {
	task := Task{Limit: 3000, Solvers: []Solver{{Name: "usual", Family: "usual", Repute: 1}, {Name: "mode", Family: "usual"}}}
	if trial := NewHistory(10).Forecast(task).Trial(1, 0, 0, 0.1, 0, 0.11); trial.Worth <= 0 {
		t.Errorf("%+v", trial)
	}
}
