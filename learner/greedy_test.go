package learner

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"satfolio/internal/testkit"
)

var never = math.Inf(1)

// world plays a policy against made-up solvers, with a limit of 10 s.
type world struct {
	policy   Policy
	solvers  []Solver
	random   *rand.Rand
	limit    float64
	jobs     int
	restarts int
	proving  bool
	// idle is the time for probes as a multiple of a job's, and paired the seconds of all paired runs.
	idle, paired float64
}

// times gives the seconds that an attempt of a solver needs.
type times func(solver string, attempt int) float64

func newWorld(t testing.TB, policy string, options Options, solvers ...Solver) *world {
	t.Helper()
	p, err := New(policy, options)
	if err != nil {
		t.Fatal(err)
	}
	return &world{policy: p, solvers: solvers, random: seeded(7), limit: 10}
}

func (w *world) preview(features []float64) Schedule {
	task := Task{Solvers: w.solvers, Features: features, Limit: w.limit, Proving: w.proving}
	return Preview(w.policy.Plan(task), task, 2000)
}

func (w *world) play(features []float64, needs times) (cost float64) {
	w.jobs++
	task := Task{Solvers: w.solvers, Features: features, Limit: w.limit, Proving: w.proving, Seed: w.random.Uint64()}
	plan, progress := w.policy.Plan(task), Progress{Left: task.Limit, Barred: make([]bool, len(w.solvers))}
	var needed []float64
	take := func(choice Choice) (finished bool) {
		s, run := basicPlan{task}.position(choice.Solver), progress.latest(choice.Solver)
		if choice.Restart || run < 0 {
			attempt := len(progress.runsOf(choice.Solver))
			w.restarts += min(attempt, 1)
			run, needed = len(needed), append(needed, needs(choice.Solver, attempt))
			progress.Runs = append(progress.Runs, Run{Solver: choice.Solver, Version: w.solvers[s].Version, Incomplete: w.solvers[s].Incomplete})
		}
		r := &progress.Runs[run]
		r.Finished = r.Seconds+choice.Seconds >= needed[run]
		seconds := min(choice.Seconds, needed[run]-r.Seconds)
		r.Seconds, progress.Left, progress.Barred[s] = r.Seconds+seconds, progress.Left-seconds, r.Finished
		return r.Finished
	}
	for progress.Left > 1e-6 {
		choice, ok := plan.Next(progress)
		if choice.Seconds = min(choice.Seconds, progress.Left); !ok || take(choice) {
			break
		}
	}
	cost = task.Limit - progress.Left
	idle := w.idle * cost
	progress.Left = idle
	for choice, more := plan.Probe(progress); more; choice, more = plan.Probe(progress) {
		before := progress.spent("")
		take(choice)
		if progress.Left = max(0, progress.Left); choice.Paired {
			progress.Paired, progress.Left = progress.Paired+progress.spent("")-before, idle
		} else {
			progress.Free += progress.spent("") - before
		}
	}
	w.paired += progress.Paired
	o := plan.Observe(progress)
	o.ID = fmt.Sprint(w.jobs)
	w.policy.Learn(o)
	return cost
}

func (w *world) meanCost(jobs int, features []float64, needs times) (mean float64) {
	for range jobs {
		mean += w.play(features, needs) / float64(jobs)
	}
	return mean
}

func only(winner string, seconds float64) times {
	return func(solver string, _ int) float64 {
		return map[bool]float64{true: seconds, false: never}[solver == winner]
	}
}

func named(names ...string) (solvers []Solver) {
	for _, name := range names {
		solvers = append(solvers, Solver{Name: name})
	}
	return solvers
}

func TestColdStartGivesEverySolverATurn(t *testing.T) {
	for _, objective := range []Objective{Benefit, Cost} {
		for _, count := range []int{1, 2, 7, 40} {
			var solvers []Solver
			for i := range count {
				solvers = append(solvers, Solver{Name: fmt.Sprint(i), Seeded: i%2 == 0})
			}
			schedule := newWorld(t, "greedy", Options{Objective: objective}, solvers...).preview(nil)
			for _, s := range solvers {
				if !slices.ContainsFunc(schedule, func(a Action) bool { return a.Solver == s.Name }) {
					t.Errorf("%s: solver %s of %d has no turn", objective, s.Name, count)
				}
			}
			if math.Abs(schedule.Length()-10) > 1e-6 {
				t.Errorf("%s: %d solvers use %g s of 10", objective, count, schedule.Length())
			}
		}
	}
}

func TestUnfinishedRunsAreOnlyLowerBounds(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, named("cut", "slow")...)
	for i := range 50 {
		w.policy.Learn(Observation{ID: fmt.Sprint(i), Limit: 10, Runs: []Run{{Solver: "cut", Seconds: 0.004}, {Solver: "slow", Seconds: 5, Finished: true}}})
	}
	if first := w.preview(nil)[0]; first.Solver == "cut" && first.Seconds < 0.008 {
		t.Errorf("a run that was cut is repeated as if it had finished: %v", first)
	}
	needs := func(solver string, _ int) float64 { return map[string]float64{"cut": 0.1, "slow": 5}[solver] }
	w.meanCost(60, nil, needs) // until the allowance has paid for a pair
	if cost := w.meanCost(10, nil, needs); cost > 0.2 {
		t.Errorf("the quick solver was not found: mean cost %g", cost)
	}
}

func TestFeaturesChooseTheSolver(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, named("a", "b", "c")...)
	cost := 0.0
	for i := range 300 {
		kind := w.random.IntN(3)
		// Only one feature tells the kinds apart, and some values are missing.
		features := []float64{w.random.Float64(), 1e6 * w.random.Float64(), float64(kind) + w.random.Float64()/2, w.random.Float64(), math.NaN()}
		if seconds := w.play(features, only(w.solvers[kind].Name, 1)); i >= 200 {
			cost += seconds / 100
		}
	}
	if cost > 1.7 {
		t.Errorf("mean cost %g; 1 is perfect, and no general schedule beats 2", cost)
	}
}

func TestRestartsAreLearnedWhereTheyPay(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct{ limit, quick float64 }{{1, 0.003}, {10, 0.003}, {10, 0.03}, {300, 0.03}} {
		missed := 0
		for seed := range uint64(20) {
			w := newWorld(t, "greedy", Options{}, append(named("x", "y")[:2*(seed%2)], Solver{Name: "lucky", Seeded: true})...)
			w.limit, w.random = c.limit, seeded(seed)
			oneInFour := func(solver string, _ int) float64 {
				return map[bool]float64{true: c.quick * (0.7 + 0.8*w.random.Float64()), false: never}[solver == "lucky" && w.random.IntN(4) == 0]
			}
			if w.meanCost(50, nil, oneInFour); w.meanCost(20, nil, oneInFour) > 20*c.quick {
				missed++
			}
		}
		// A run of bad luck at the start can end the trial.
		if missed > 1 {
			t.Errorf("%+v: not learned in %d of 20 histories", c, missed)
		}
	}
}

func TestRestartsStopWhereTheyDoNot(t *testing.T) {
	for _, isSeeded := range []bool{true, false} {
		w := newWorld(t, "greedy", Options{}, Solver{Name: "s", Seeded: isSeeded})
		for job := range 150 {
			if job == 50 && isSeeded {
				w.restarts = 0
			}
			// The same mix of quick and slow runs, but the job decides, not the seed.
			w.play(nil, only("s", []float64{0.003, 0.003, 3, never}[w.random.IntN(4)]))
		}
		if w.restarts > 0 {
			t.Errorf("seeded %v: %d restarts", isSeeded, w.restarts)
		}
	}
}

func TestJobsThatALocalSearchCannotFinishDoNotStarveIt(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, Solver{Name: "complete"}, Solver{Name: "local", Incomplete: true})
	for job := range 90 {
		runs := []Run{{Solver: "complete", Seconds: 0.5, Finished: true}, {Solver: "local", Incomplete: true, Failed: true}}
		if job%10 == 0 {
			runs = []Run{{Solver: "local", Incomplete: true, Seconds: 0.02, Finished: true}}
		}
		w.policy.Learn(Observation{ID: fmt.Sprint("old", job), Limit: 10, Runs: runs})
	}
	// It is worth waiting for the complete solver as long as that usually needs.
	if cost := w.play(nil, only("local", 0.03)); cost > 3*0.5 {
		t.Errorf("it took %g s, on the schedule %v", cost, w.preview(nil))
	}
}

func TestReputeDecidesOnlyUntilThereIsEvidence(t *testing.T) {
	w := newWorld(t, "greedy", Options{}, Solver{Name: "unsung"}, Solver{Name: "famous", Repute: 1.5})
	famous := func() (seconds float64) {
		for _, action := range w.preview(nil).Truncate(0.3) {
			if action.Solver == "famous" {
				seconds += action.Seconds
			}
		}
		return seconds
	}
	before := famous()
	if w.meanCost(30, nil, only("unsung", 0.3)); before < 0.25 || famous() > 0.06 {
		t.Errorf("of the first 0.3 s it had %g, and then %g", before, famous())
	}
}

func TestDriftIsFollowedAndHistoryIsBounded(t *testing.T) {
	w := newWorld(t, "greedy", Options{History: 400}, named("old", "new")...)
	phase := func(jobs int, winner string) (mean float64) {
		for range jobs {
			mean += w.play([]float64{w.random.Float64(), w.random.Float64(), w.random.Float64()}, only(winner, 0.5)) / float64(jobs)
		}
		return mean
	}
	phase(500, "old")
	phase(40, "new")
	if cost := phase(30, "new"); cost > 0.65 || w.preview(nil).Truncate(0.5).String() == "old 500ms" {
		t.Errorf("mean cost %g, schedule %v", cost, w.preview(nil))
	}
	if h := w.policy.(apart[*greedy]).plain.history; h.Len() != 400 {
		t.Errorf("%d jobs are remembered", h.Len())
	}
}

// Whatever the history and the progress, a choice is one that can be carried out.
func TestChoicesAreAlwaysSound(t *testing.T) {
	solvers := []Solver{{Name: "a", Seeded: true}, {Name: "b"}, {Name: "c", Seeded: true, Incomplete: true}}
	for seed := range uint64(30) {
		random := seeded(seed)
		anyTime := func() float64 { return math.Exp2(random.Float64()*36-12) * float64(min(random.IntN(10), 1)) }
		anyRuns := func() (runs []Run) {
			for range random.IntN(6) {
				runs = append(runs, Run{Solver: solvers[random.IntN(3)].Name, Version: fmt.Sprint(random.IntN(9) / 8), Seconds: anyTime(), Finished: random.IntN(4) == 0, Failed: random.IntN(9) == 0})
			}
			return runs
		}
		policy := newWorld(t, "greedy", Options{History: 20, Objective: []Objective{Benefit, Cost}[seed%2]}).policy
		for range 100 {
			features := []float64{anyTime(), math.NaN(), math.Inf(1), 3}[:random.IntN(5)]
			policy.Learn(Observation{ID: fmt.Sprint(random.IntN(50)), Features: features, Limit: anyTime(), Runs: anyRuns()})
			task := Task{Solvers: solvers, Features: features[:random.IntN(len(features)+1)], Limit: 0.001 + anyTime()}
			progress := Progress{Runs: anyRuns(), Left: task.Limit * random.Float64(), Barred: []bool{random.IntN(2) == 0, random.IntN(2) == 0, false}}
			choice, ok := policy.Plan(task).Next(progress)
			if s := (basicPlan{task}).position(choice.Solver); !ok || progress.Barred[s] || choice.Restart && !solvers[s].Seeded ||
				choice.Seconds <= 0 || math.IsNaN(choice.Seconds+choice.Rate) || math.IsInf(choice.Seconds+choice.Rate, 0) || choice.Rate < 0 {
				t.Fatalf("seed %d: %+v for %+v", seed, choice, progress)
			}
		}
	}
}

// The first decision on a job includes the forecast, and is the dearest.
func BenchmarkDecisionAfter100000Jobs(b *testing.B) {
	w := newWorld(b, "greedy", Options{}, named("a", "b", "c", "d", "e", "f", "g")...)
	features := func() []float64 {
		values := make([]float64, 20)
		for i := range values {
			values[i] = w.random.Float64()
		}
		return values
	}
	for range 100_000 {
		difficulty := 12*w.random.Float64() - 8
		w.play(features(), func(string, int) float64 { return math.Exp2(difficulty + w.random.NormFloat64()) })
	}
	task, progress := Task{Solvers: w.solvers, Features: features(), Limit: 300}, Progress{Left: 300, Barred: make([]bool, len(w.solvers))}
	b.Run("first", func(b *testing.B) {
		for b.Loop() {
			w.policy.Plan(task).Next(progress)
		}
	})
	b.Run("later", func(b *testing.B) {
		for plan := w.policy.Plan(task); b.Loop(); {
			plan.Next(progress)
		}
	})
}
