package learner

import (
	"encoding"
	"fmt"
	"math"
	"slices"
	"testing"

	"satfolio/internal/testkit"
)

var threeActivities = []string{"a", "b", "c"}

func online(t *testing.T, options OnlineOptions) *Online {
	t.Helper()
	o, err := NewOnline(options)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestTheorem5SchedulesHaveTheExpectedLength(t *testing.T) {
	testkit.Slow(t)
	const limit, draws = 12, 20_000
	for name, c := range map[string]struct {
		options OnlineOptions
		steps   float64
	}{
		"benefit": {OnlineOptions{Actions: actionsOf(threeActivities, 1, 2, 5), AsPrinted: true}, limit},
		"cost":    {OnlineOptions{Actions: actionsOf(threeActivities, 1, 2, 5), AsPrinted: true, Objective: Cost, Jobs: 20}, math.Ceil(limit * math.Log(20))},
		"unit":    {OnlineOptions{Actions: actionsOf(threeActivities, 1), Objective: Cost, Jobs: 20}, limit},
	} {
		c.options.Limit, c.options.Feedback = limit, Full
		o, random, mean := online(t, c.options), seeded(1), 0.0
		for range 20 {
			o.Update(o.Choose(random), randomJob(random, threeActivities, 5))
		}
		for range draws {
			mean += o.Choose(random).Schedule.Length() / draws
		}
		if math.Abs(mean/c.steps-1) > 0.01 {
			t.Errorf("%s: mean length %g, want %g", name, mean, c.steps)
		}
	}
}

func TestDependentFlipsAppendAnActionByItsLastPick(t *testing.T) {
	for asPrinted, want := range map[bool]float64{false: 0, true: math.Pow(0.75, 4)} {
		o, random, empty := online(t, OnlineOptions{Actions: actionsOf([]string{"a"}, 4), Limit: 4, AsPrinted: asPrinted}), seeded(1), 0.0
		for range 10_000 {
			if len(o.Choose(random).Schedule) == 0 {
				empty += 1e-4
			}
		}
		if math.Abs(empty-want) > want/20 {
			t.Errorf("as printed %v: %g of the schedules are empty, want %g", asPrinted, empty, want)
		}
	}
}

func TestRefinedSchedulesHaveNoDominatedRepeat(t *testing.T) {
	o, random := online(t, OnlineOptions{Actions: actionsOf(threeActivities, 1, 2, 4), Limit: 30, Deterministic: func(a string) bool { return a != "c" }}), seeded(1)
	repeats := 0
	for range 200 {
		longest := map[string]float64{}
		for _, a := range o.Choose(random).Schedule {
			if a.Seconds <= longest[a.Solver] {
				if repeats++; a.Solver != "c" {
					t.Fatalf("%v after %g", a, longest[a.Solver])
				}
			}
			longest[a.Solver] = a.Seconds
		}
	}
	if repeats == 0 {
		t.Error("the random activity is never repeated")
	}
}

// regret is against the best fixed schedule in hindsight, without the paper's
// allowance of 1-1/e or 4, under which it would be negative from the start.
func regret(t *testing.T, options OnlineOptions, jobs int, changeMidway bool) float64 {
	const repeats = 6
	kinds := []Job{Runtimes(map[string]float64{"a": 1}), Runtimes(map[string]float64{"b": options.Actions[len(options.Actions)-1].Seconds}), Runtimes(map[string]float64{"c": 1})}
	value := func(f Job, s Schedule) float64 {
		if options.Objective == Cost {
			return -wholeCost(f, s, float64(options.Limit)) / float64(options.Limit)
		}
		return f(s)
	}
	total := 0.0
	for repeat := range uint64(repeats) {
		o, random, counts := online(t, options), seeded(repeat), make([]float64, len(kinds))
		for i := range jobs {
			kind := []int{0, 0, 0, 1}[random.IntN(4)]
			if changeMidway && i >= jobs/2 {
				kind = []int{2, 2, 2, 2, 2, 2, 2, 1}[random.IntN(8)]
			}
			round := o.Choose(random)
			total -= value(kinds[kind], round.Schedule)
			counts[kind]++
			o.Update(round, kinds[kind])
		}
		best := math.Inf(-1)
		everySchedule(nil, options.Actions, float64(options.Limit), func(s Schedule) {
			sum := 0.0
			for kind, f := range kinds {
				sum += counts[kind] * value(f, s.Truncate(float64(options.Limit)))
			}
			best = max(best, sum)
		})
		total += best
	}
	return total / float64(repeats*jobs)
}

func TestTheorems4To6RegretShrinksWithMoreJobs(t *testing.T) {
	testkit.Slow(t)
	for name, lengths := range map[string][]float64{"OG-unit": {1}, "OG": {1, 2}} {
		for _, feedback := range []Feedback{Full, Priced, Partial, Opaque} {
			for variant := range 8 {
				options := OnlineOptions{Actions: actionsOf(threeActivities, lengths...), Limit: 1 + len(lengths), Feedback: feedback, AsPrinted: variant&1 != 0, Jobs: 4}
				if variant&2 != 0 {
					options.Objective = Cost
				}
				changeMidway, many := variant&4 != 0, map[Feedback]int{Full: 600, Priced: 1500, Partial: 3000, Opaque: 12_000}[feedback]
				t.Run(fmt.Sprintf("%s/%s/%s/printed=%v/change=%v", name, feedback, options.Objective, options.AsPrinted, changeMidway), func(t *testing.T) {
					t.Parallel()
					if early, late := regret(t, options, 12, changeMidway), regret(t, options, many, changeMidway); late > 0.8*early {
						t.Errorf("regret a job is %.3f after 12 jobs and %.3f after %d", early, late, many)
					}
				})
			}
		}
	}
}

// The true payoffs are those that full feedback would give on the same schedules.
func TestSection43EstimatesAreUnbiased(t *testing.T) {
	testkit.Slow(t)
	const draws = 200_000
	f := randomJob(seeded(3), threeActivities, 2)
	for _, feedback := range []Feedback{Priced, Partial, Opaque} {
		for _, asPrinted := range []bool{true, false} {
			o, random := online(t, OnlineOptions{Actions: actionsOf(threeActivities, 1, 2), Limit: 3, Feedback: feedback, AsPrinted: asPrinted}), seeded(1)
			for range 100 {
				o.Update(o.Choose(random), f)
			}
			var sums, squares, truth [3][6]float64
			truths := 0.0
			for range draws {
				round := o.Choose(random)
				o.estimate(round, f, func(step int, payoffs []float64) {
					for a, payoff := range payoffs {
						sums[step][a] += payoff / draws
						squares[step][a] += payoff * payoff / draws
					}
				})
				if round.trial != nil {
					continue // its schedule is cut short; the others are drawn alike
				}
				round.Reveal, round.weight, truths = true, 1, truths+1
				o.estimate(round, f, func(step int, payoffs []float64) {
					for a, payoff := range payoffs {
						truth[step][a] += payoff
					}
				})
			}
			for step := range sums {
				for a, estimate := range sums[step] {
					want := truth[step][a] / truths
					if math.Abs(estimate-want) > 4*math.Sqrt(squares[step][a]/draws)+0.002 {
						t.Errorf("%s, as printed %v, step %d, action %d: %.4f, want %.4f", feedback, asPrinted, step, a, estimate, want)
					}
				}
			}
		}
	}
}

func TestSection43OnlyWhatIsRevealedIsAsked(t *testing.T) {
	for _, feedback := range []Feedback{Priced, Partial, Opaque} {
		o, random, paid := online(t, OnlineOptions{Actions: actionsOf(threeActivities, 1, 2), Limit: 4, Feedback: feedback}), seeded(1), 0
		for range 300 {
			round := o.Choose(random)
			if round.Reveal {
				paid++
			}
			o.Update(round, func(s Schedule) float64 {
				whole := slices.Equal(s, round.Schedule)
				prefix := len(s) <= len(round.Schedule) && slices.Equal(s, round.Schedule[:len(s)])
				if !map[Feedback]bool{Priced: round.Reveal, Partial: prefix, Opaque: whole}[feedback] {
					t.Fatalf("%s: asked about %v after running %v", feedback, s, round.Schedule)
				}
				return Runtimes(map[string]float64{"b": 2})(s)
			})
		}
		if (paid > 0) != (feedback == Priced) || paid > 150 {
			t.Errorf("%s: paid %d times", feedback, paid)
		}
	}
}

func TestOGPolicyLearnsAndItsStateCanBeSaved(t *testing.T) {
	testkit.Slow(t)
	solvers := []Solver{{Name: "bad"}, {Name: "worse", Seeded: true}, {Name: "good", Seeded: true}}
	for _, name := range []string{"og", "og-unit"} {
		for _, feedback := range []Feedback{Full, Priced, Partial} {
			w := newWorld(t, name, Options{Feedback: feedback, Objective: Cost}, solvers...)
			onlyGood := func(solver string, _ int) float64 { return map[bool]float64{true: 0.1, false: never}[solver == "good"] }
			early := w.meanCost(3, nil, onlyGood)
			w.meanCost(300, nil, onlyGood)
			if late := w.meanCost(50, nil, onlyGood); late > 1 {
				t.Errorf("%s, %s: the mean cost went from %g to %g", name, feedback, early, late)
			}
			state, err := w.policy.(encoding.BinaryMarshaler).MarshalBinary()
			restored := newWorld(t, name, Options{Feedback: feedback, Objective: Cost}, solvers...)
			if err != nil || restored.policy.(encoding.BinaryUnmarshaler).UnmarshalBinary(state) != nil || !slices.Equal(restored.preview(nil), w.preview(nil)) {
				t.Errorf("%s, %s: the restored policy plans differently (%v)", name, feedback, err)
			}
		}
	}
}
