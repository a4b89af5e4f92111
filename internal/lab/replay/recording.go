package replay

// A recording is what tools/record writes: a learner.Observation a line, with a run for each member.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"satfolio/internal/lab/aslib"
	"satfolio/learner"
	"satfolio/solvers"
)

// Load reads an ASlib scenario from a folder, or a recording from a file whose name ends in .jsonl.
func Load(path string) (*aslib.Scenario, error) {
	if filepath.Ext(path) != ".jsonl" {
		return aslib.Load(path)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	s := &aslib.Scenario{Name: strings.TrimSuffix(filepath.Base(path), ".jsonl"), Members: map[string]aslib.Member{}}
	var jobs []learner.Observation
	presets := solvers.Survey(nil)
	for line := range bytes.Lines(text) {
		var job learner.Observation
		if err := json.Unmarshal(line, &job); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, len(jobs)+1, err)
		}
		if job.Limit <= 0 || job.Limit > 1e8 || len(job.Runs) == 0 || len(jobs) > 0 && job.Limit != s.Cutoff {
			return nil, fmt.Errorf("%s:%d: every job needs runs, and the same limit in seconds", path, len(jobs)+1)
		}
		for _, run := range job.Runs {
			if _, known := s.Members[run.Solver]; !known {
				s.Solvers, s.Members[run.Solver] = append(s.Solvers, run.Solver), memberOf(run, presets)
			}
		}
		jobs, s.Cutoff = append(jobs, job), job.Limit
	}
	if len(jobs) == 0 {
		return nil, fmt.Errorf("%s has no jobs", path)
	}
	slices.Sort(s.Solvers)
	for _, job := range jobs {
		s.Instances = append(s.Instances, instanceOf(job, s.Solvers))
	}
	slices.SortStableFunc(s.Instances, func(a, b aslib.Instance) int { return strings.Compare(a.Name, b.Name) })
	return s, nil
}

func memberOf(run learner.Run, presets []solvers.Availability) aslib.Member {
	member := aslib.Member{Incomplete: run.Incomplete}
	if step, _, isPair := strings.Cut(run.Solver, "+"); isPair {
		member.Step = step
	}
	_, modeOf := solvers.Preset(run.Solver)
	member.Candidate = modeOf != "" && !slices.ContainsFunc(presets, func(a solvers.Availability) bool { return a.Name == run.Solver })
	return member
}

// instanceOf takes a run that did not finish never to.
func instanceOf(job learner.Observation, members []string) aslib.Instance {
	in := aslib.Instance{Name: job.ID, Features: job.Features, Times: slices.Repeat([]float64{math.Inf(1)}, len(members)), Steps: make([]aslib.Step, len(members))}
	for _, run := range job.Runs {
		m := slices.Index(members, run.Solver)
		if run.Finished && run.Seconds < job.Limit {
			in.Times[m] = max(run.Seconds, 0)
		}
		in.Steps[m] = aslib.Step{Seconds: run.StepSeconds, Change: run.Change, Declined: run.Failed && run.Change == 0}
	}
	return in
}
