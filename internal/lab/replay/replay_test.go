package replay

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/lab/aslib"
	"satfolio/internal/testkit"
	"satfolio/learner"
)

// public loads a real scenario, which is slow to replay.
func public(t *testing.T, name string) *aslib.Scenario {
	t.Helper()
	testkit.Slow(t)
	scenario, err := aslib.Load(testkit.Shared(t, filepath.Join("data/aslib", name)))
	testkit.Must(t, err)
	return scenario
}

func pass(t *testing.T, scenario *aslib.Scenario, policy string, feedback learner.Feedback) []Line {
	t.Helper()
	trace, err := Pass(t.Context(), scenario, Options{Policy: policy, Options: learner.Options{Feedback: feedback}, Seed: 1, IdleRatio: 0.5})
	testkit.Must(t, err)
	return trace
}

func TestBaselinesOfASeparateImplementation(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "data/aslib/baselines.tsv"))
	testkit.Must(t, err)
	scenario := &aslib.Scenario{}
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		row := strings.Split(line, "\t")
		if !strings.HasPrefix(scenario.Name, row[0]) {
			scenario = public(t, row[0])
		}
		s := ScoreOf([][]Line{pass(t, scenario, row[4], learner.Partial)}, 0, len(scenario.Instances))
		got := fmt.Sprintf("%s\t%d\t%d\t%g\t%s\t%.1f\t%.1f\t%.1f", row[0], s.Instances, len(scenario.Solvers), scenario.Cutoff, row[4], s.Solved, s.PAR10, s.MeanSeconds)
		if got != line {
			t.Errorf("got  %s\nwant %s", got, line)
		}
	}
}

// madeUp has families of instances, each with its own best solver.
func madeUp() *aslib.Scenario {
	random := rand.New(rand.NewPCG(1, 1))
	s := &aslib.Scenario{Cutoff: 1000, Solvers: []string{"a", "b", "c", "d"}}
	for i := range 120 {
		instance := aslib.Instance{Name: fmt.Sprint(i), Features: []float64{float64(i % 3), random.Float64()}, FeatureCost: 2 * random.Float64()}
		difficulty := random.Float64() * 12
		for solver := range s.Solvers {
			seconds := math.Exp2(difficulty + random.NormFloat64() + map[bool]float64{true: -3, false: 1}[solver == i%3])
			instance.Times = append(instance.Times, map[bool]float64{true: seconds, false: math.Inf(1)}[seconds < s.Cutoff])
		}
		s.Instances = append(s.Instances, instance)
	}
	return s
}

// reach is how far each solver got on an instance, feedback included.
func reach(line Line) map[string]float64 {
	ages, longest := map[string]float64{}, map[string]float64{}
	for _, slice := range slices.Concat(line.Slices, line.Probes) {
		if slice.Restart {
			ages[slice.Solver] = 0
		}
		ages[slice.Solver] += slice.Seconds
		longest[slice.Solver] = max(longest[slice.Solver], ages[slice.Solver])
	}
	return longest
}

// everyOther leaves half of the instances, from all families.
func everyOther(s *aslib.Scenario) *aslib.Scenario {
	all := s.Instances
	s.Instances = nil
	for pair := range slices.Chunk(all, 2) {
		s.Instances = append(s.Instances, pair[0])
	}
	return s
}

func TestNoPeeking(t *testing.T) {
	for name, load := range map[string]func(*testing.T) *aslib.Scenario{
		"made up": func(*testing.T) *aslib.Scenario { return madeUp() },
		"public":  func(t *testing.T) *aslib.Scenario { return everyOther(public(t, "SAT11-HAND")) },
	} {
		for _, c := range [][2]string{{"greedy", "partial"}, {"greedy", "priced"}, {"og", "partial"}, {"og", "priced"}, {"og", "opaque"}, {"og-unit", "partial"}} {
			t.Run(name+"/"+c[0]+"/"+c[1], func(t *testing.T) {
				scenario, random, changed := load(t), rand.New(rand.NewPCG(2, 2)), 0
				before := pass(t, scenario, c[0], learner.Feedback(c[1]))
				for _, line := range before {
					instance := scenario.Instances[slices.IndexFunc(scenario.Instances, func(i aslib.Instance) bool { return i.Name == line.Instance })]
					for solver, seconds := range instance.Times {
						if seen := reach(line)[scenario.Solvers[solver]]; seen < seconds-1e-6 {
							instance.Times[solver] = []float64{seen + 0.001, seen + 1 + 100*random.Float64(), math.Inf(1)}[random.IntN(3)]
							if instance.Times[solver] >= scenario.Cutoff {
								instance.Times[solver] = math.Inf(1)
							}
							changed++
						}
					}
				}
				if changed < len(before) || !reflect.DeepEqual(before, pass(t, scenario, c[0], learner.Feedback(c[1]))) {
					t.Errorf("the trace differs after %d unseen times were changed", changed)
				}
			})
		}
	}
}

func TestTracesKeepToTheProtocol(t *testing.T) {
	scenario := madeUp()
	for _, policy := range []string{"greedy", "og", "og-unit", "single:b"} {
		var jobs, probes float64
		for _, line := range pass(t, scenario, policy, learner.Priced) {
			instance := scenario.Instances[slices.IndexFunc(scenario.Instances, func(i aslib.Instance) bool { return i.Name == line.Instance })]
			jobs, probes = jobs+line.Slices.Length(), probes+line.Probes.Length()
			if policy == "greedy" && (probes > 0.5*jobs+1e-6 || line.FeatureSeconds != instance.FeatureCost) {
				t.Fatalf("%g s of probes after %g s of jobs; %g s for features", probes, jobs, line.FeatureSeconds)
			}
			times := map[string]float64{}
			for solver, seconds := range instance.Times {
				times[scenario.Solvers[solver]] = seconds - 1e-6
			}
			if solved := learner.Runtimes(times)(line.Slices) == 1; solved != line.Solved || math.Abs(line.FeatureSeconds+line.Slices.Length()-line.Seconds) > 1e-3 {
				t.Fatalf("%s: %+v does not add up", policy, line)
			}
		}
		if (probes == 0) != (policy == "single:b") {
			t.Errorf("%s: %g s of probes", policy, probes)
		}
	}
}

// docs/learner.md has the figures over ten seeds. This guards against losing them outright.
func TestLearnersBeatTheSimpleSchedules(t *testing.T) {
	for _, name := range []string{"SAT11-HAND", "SAT11-RAND", "SAT18-EXP"} {
		scenario := public(t, name)
		par10 := func(policy string, feedback learner.Feedback) float64 {
			return ScoreOf([][]Line{pass(t, scenario, policy, feedback)}, 0, len(scenario.Instances)).PAR10
		}
		simple := min(par10("top-solver", learner.Partial), par10("parallel", learner.Partial))
		if own := par10("greedy", learner.Partial); own > simple {
			t.Errorf("%s: simple %.0f, own runs %.0f", name, simple, own)
		}
		if name == "SAT18-EXP" {
			continue // full feedback on its many solvers takes longer than all the rest
		}
		if full, og := par10("greedy", learner.Full), par10("og", learner.Full); full > simple || og > 1.03*simple {
			t.Errorf("%s: simple %.0f, full feedback %.0f, og %.0f", name, simple, full, og)
		}
	}
}
