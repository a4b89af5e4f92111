// Package aslib reads runtime scenarios of ASlib (Bischl et al., "ASlib: A
// Benchmark Library for Algorithm Selection", AIJ 237, 2016).
//
// May import: nothing of ours.
package aslib

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"
)

// shortestTime is the least that a recorded time counts as.
const shortestTime = 0.001

// cheapSteps are the feature steps that are used where a scenario has them.
var cheapSteps = []string{"Pre", "Basic", "KLB", "BASE", "ALL"}

// Scenario is a matrix of recorded runtimes.
type Scenario struct {
	Name      string
	Cutoff    float64
	Solvers   []string   // sorted
	Instances []Instance // sorted by name
	// Members is what is known of the solvers beforehand. ASlib itself tells nothing.
	Members map[string]Member
}

// Member has the fields of learner.Solver that recorded times do not show.
type Member struct {
	Incomplete bool
	Candidate  bool
	Step       string
}

// Step is how a member's preparing step ended: after so many seconds, or 0 if it never did.
type Step struct {
	Seconds, Change float64
	Declined        bool
}

// Instance is one row of the matrix.
type Instance struct {
	Name string
	// Times are by solver, and infinite for a run that never finishes.
	Times []float64
	// Features hold NaN for what is missing.
	Features    []float64
	FeatureCost float64
	// Steps are by solver, and nil in ASlib.
	Steps []Step
}

// names is a YAML list, or a single name.
type names []string

func (n *names) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind == yaml.ScalarNode {
		*n = names{node.Value}
		return nil
	}
	return node.Decode((*[]string)(n))
}

type step struct {
	Provides names `yaml:"provides"`
}

type description struct {
	Name         string          `yaml:"scenario_id"`
	Measures     names           `yaml:"performance_measures"`
	Types        names           `yaml:"performance_type"`
	Cutoff       any             `yaml:"algorithm_cutoff_time"`
	DefaultSteps names           `yaml:"default_steps"`
	Steps        map[string]step `yaml:"feature_steps"`
}

// Load reads the scenario in a folder. Of repeated runs, the first counts.
func Load(folder string) (*Scenario, error) {
	path := filepath.Join(folder, "description.txt")
	text, err := readText(path)
	if err != nil {
		return nil, fmt.Errorf("%s is not an ASlib scenario: %w", folder, err)
	}
	var d description
	if err := yaml.Unmarshal(text, &d); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s := &Scenario{Name: d.Name}
	runtime := slices.Index(d.Types, "runtime")
	if runtime < 0 || runtime >= len(d.Measures) {
		return nil, fmt.Errorf("%s: performance_type is %q, and only runtime scenarios can be replayed", path, d.Types)
	}
	if _, err := fmt.Sscan(fmt.Sprint(d.Cutoff), &s.Cutoff); err != nil || math.IsNaN(s.Cutoff) || s.Cutoff <= 0 || s.Cutoff > 1e8 {
		return nil, fmt.Errorf("%s: algorithm_cutoff_time is %v, not a time in seconds", path, d.Cutoff)
	}
	if err := s.readRuns(filepath.Join(folder, "algorithm_runs.arff"), d.Measures[runtime]); err != nil {
		return nil, err
	}
	steps := slices.DeleteFunc(slices.Clone(cheapSteps), func(name string) bool { _, has := d.Steps[name]; return !has })
	if len(steps) == 0 {
		steps = d.DefaultSteps
	}
	var features []string
	for _, name := range steps {
		features = append(features, d.Steps[name].Provides...)
	}
	err = s.readColumns(filepath.Join(folder, "feature_values.arff"), features, func(in *Instance, values []float64) { in.Features = values })
	if err != nil {
		return nil, err
	}
	return s, s.readColumns(filepath.Join(folder, "feature_costs.arff"), steps, func(in *Instance, costs []float64) {
		for _, cost := range costs {
			if cost > 0 {
				in.FeatureCost += cost
			}
		}
	})
}

func (s *Scenario) readRuns(path, measure string) error {
	runs, err := readARFF(path)
	if err != nil {
		return err
	}
	at, err := runs.columns("instance_id", "algorithm", measure, "runstatus")
	if err != nil {
		return err
	}
	times, solvers := map[string]map[string]float64{}, map[string]bool{}
	for _, row := range runs.rows {
		instance, solver := row.values[at[0]], row.values[at[1]]
		seconds, err := runs.number(row, at[2])
		if err != nil {
			return err
		}
		if row.values[at[3]] != "ok" || math.IsNaN(seconds) || seconds >= s.Cutoff {
			seconds = math.Inf(1)
		}
		if times[instance] == nil {
			times[instance] = map[string]float64{}
		}
		if _, repeated := times[instance][solver]; !repeated {
			times[instance][solver], solvers[solver] = max(seconds, shortestTime), true
		}
	}
	if len(times) == 0 {
		return fmt.Errorf("%s has no runs", path)
	}
	s.Solvers = slices.Sorted(maps.Keys(solvers))
	for _, name := range slices.Sorted(maps.Keys(times)) {
		instance := Instance{Name: name}
		for _, solver := range s.Solvers {
			seconds, recorded := times[name][solver]
			if !recorded {
				seconds = math.Inf(1)
			}
			instance.Times = append(instance.Times, seconds)
		}
		s.Instances = append(s.Instances, instance)
	}
	return nil
}

// readColumns hands each instance its values of those columns that the file
// has. A missing file has none.
func (s *Scenario) readColumns(path string, wanted []string, take func(*Instance, []float64)) error {
	table, err := readARFF(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	wanted = slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return table.column(name) < 0 })
	at, err := table.columns(append(wanted, "instance_id")...)
	if err != nil {
		return err
	}
	waiting := map[string]*Instance{}
	for i := range s.Instances {
		waiting[s.Instances[i].Name] = &s.Instances[i]
	}
	for _, row := range table.rows {
		values := make([]float64, len(wanted))
		for i := range values {
			if values[i], err = table.number(row, at[i]); err != nil {
				return err
			}
		}
		if name := row.values[at[len(wanted)]]; waiting[name] != nil {
			take(waiting[name], values)
			delete(waiting, name)
		}
	}
	return nil
}
