package learner

import "testing"

func candidates(name string, count int) []Solver {
	all := copies(name, count)
	for i := range all {
		all[i].Candidate, all[i].ModeOf, all[i].Repute = true, "usual", 1
	}
	return all
}

func (w *world) promotions() []Promotion {
	return Promotions(w.policy.Plan(Task{Solvers: w.solvers, Limit: w.limit}))
}

func TestACandidateIsPromotedOnFreshJobsAndRetiredWhenItStopsPaying(t *testing.T) {
	w, good := newStream(t, 1, append(candidates("same", 8), candidates("good", 1)...)...), 0.6
	multiple := func(solver string, _ float64) float64 {
		return w.around(map[string]float64{"same": 1.1, "good": good}[solver], 0.15)
	}
	if w.stream(30, multiple); w.promotions() != nil || len(w.preview(nil)) != 1 || w.paired > 0 {
		t.Fatalf("without idle time: %+v, %v", w.promotions(), w.preview(nil))
	}
	w.idle = 3
	w.stream(60, multiple)
	if p := w.promotions(); len(p) != 1 || p[0].Solver != "good0" || p[0].Chosen < 3 || p[0].Confirmed < 3 || p[0].Ratio > 0.85 || w.preview(nil)[0].Solver != "good0" {
		t.Fatalf("%+v, on the schedule %v", p, w.preview(nil))
	}
	good = 1.3
	if w.stream(60, multiple); timeOf(w.preview(nil), "good0") > 0 {
		t.Errorf("it is still there: %+v", w.promotions())
	}
}

func TestTheJobsThatChoseACandidateDoNotConfirmIt(t *testing.T) {
	w := newStream(t, 1, candidates("lucky", 1)...)
	for _, seconds := range []float64{0.5, 0.5, 0.5, 1, 1, 1, 1} {
		w.policy.Learn(Observation{Limit: 10, Runs: []Run{{Solver: "usual", Seconds: 1, Finished: true}, {Solver: "lucky0", Seconds: seconds, Finished: true}}})
		if p := w.promotions(); p != nil {
			t.Fatalf("%+v", p)
		}
	}
}

func TestACandidateMustGainOverThoseBeforeIt(t *testing.T) {
	w := newStream(t, 1, candidates("good", 5)...)
	w.idle = 10
	if w.stream(20, func(string, float64) float64 { return 0.5 }); len(w.promotions()) != 1 {
		t.Errorf("of five that are alike: %+v", w.promotions())
	}
}
