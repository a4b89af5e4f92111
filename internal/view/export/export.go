// Package export writes a store's history for other programs and machines.
//
// May import: learner, internal/state
package export

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"satfolio/internal/state"
	"satfolio/learner"
)

// table keeps its first error for flush.
type table struct{ *csv.Writer }

// row marks text that a spreadsheet would run as a formula with an apostrophe.
func (t table) row(cells ...any) {
	record := make([]string, len(cells))
	for i, cell := range cells {
		record[i] = fmt.Sprint(cell)
		if text, isText := cell.(string); isText && strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r\n") == 0 {
			record[i] = "'" + text
		}
	}
	_ = t.Write(record)
}

func (t table) flush() error {
	t.Flush()
	return t.Error()
}

// Jobs writes a CSV row for each result, latest first. Its formula is that of Runs.
func Jobs(w io.Writer, db *state.Store) error {
	t := table{csv.NewWriter(w)}
	t.row("finished", "file", "sha256", "status", "solver", "verified", "cached", "cpu_seconds", "wall_seconds", "variables", "clauses", "slices", "error",
		"verification", "confirmed_by", "formula", "superseded")
	err := db.Jobs(state.Filter{}, math.MaxInt32, func(j state.Job) error {
		t.row(time.UnixMilli(int64(j.Finished*1000)).UTC().Format(time.RFC3339), j.File, j.SHA256, j.Status, j.Solver, j.Verified, j.Cached,
			j.CPUSeconds, j.WallSeconds, j.Variables, j.Clauses, j.Slices.String(), j.Error, j.Verification, j.ConfirmedBy, j.Formula, j.Superseded)
		return t.Error()
	})
	return errors.Join(err, t.flush())
}

func each(db *state.Store, visit func(learner.Observation)) error {
	_, err := db.Observations(0, math.MaxInt32, visit)
	return err
}

// Runs writes a CSV row for each run. Unless it finished, its time is a lower bound.
func Runs(w io.Writer, db *state.Store) error {
	t := table{csv.NewWriter(w)}
	t.row("formula", "limit_seconds", "solver", "version", "seconds", "finished", "failed")
	err := each(db, func(o learner.Observation) {
		for _, run := range o.Runs {
			t.row(o.ID, o.Limit, run.Solver, run.Version, run.Seconds, run.Finished, run.Failed)
		}
	})
	return errors.Join(err, t.flush())
}

const learnedHeader = `{"satfolio_learned":1}`

// Learned writes the observations as JSON lines, after one that names the format.
func Learned(w io.Writer, db *state.Store) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	_, _ = fmt.Fprintln(out, learnedHeader)
	err := each(db, func(o learner.Observation) { _ = json.NewEncoder(out).Encode(o) })
	return errors.Join(err, out.Flush())
}

// ReadLearned reads what Learned wrote, all of it or nothing.
func ReadLearned(r io.Reader) (entries []state.Entry, err error) {
	lines := bufio.NewScanner(r)
	if lines.Buffer(nil, 64<<20); !lines.Scan() || strings.TrimPrefix(strings.TrimSpace(lines.Text()), "\ufeff") != learnedHeader {
		return nil, errors.New("line 1: this is not the output of `satfolio export --format learned`, or is from a newer satfolio")
	}
	for line := 2; lines.Scan(); line++ {
		if strings.TrimSpace(lines.Text()) == "" {
			continue
		}
		var o learner.Observation
		if err := json.Unmarshal(lines.Bytes(), &o); err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		if o.ID == "" || o.Limit <= 0 || slices.ContainsFunc(o.Runs, func(run learner.Run) bool { return run.Solver == "" || run.Seconds < 0 }) {
			return nil, fmt.Errorf("line %d: expected an id, a limit, and runs with a solver and a time", line)
		}
		entries = append(entries, state.Entry{Observation: &o})
	}
	return entries, lines.Err()
}

// ASlib writes a scenario with each solver's best run on each formula. A run that
// was cut short, or never made, has the status "other" and the time that it had.
func ASlib(folder string, db *state.Store) error {
	var history []learner.Observation
	solvers, cutoff, features := map[string]bool{}, 0.0, 0
	err := each(db, func(o learner.Observation) {
		history, cutoff, features = append(history, o), max(cutoff, o.Limit), max(features, len(o.Features))
		for _, run := range o.Runs {
			solvers[run.Solver] = true
		}
	})
	if err != nil {
		return err
	}
	if len(history) == 0 {
		return errors.New("there is no history to export yet")
	}
	const key = "@ATTRIBUTE instance_id STRING\n@ATTRIBUTE repetition NUMERIC\n"
	var runs, values, statuses, description strings.Builder
	runs.WriteString("@RELATION ALGORITHM_RUNS\n" + key + "@ATTRIBUTE algorithm STRING\n@ATTRIBUTE runtime NUMERIC\n@ATTRIBUTE runstatus {ok, timeout, memout, not_applicable, crash, other}\n@DATA\n")
	statuses.WriteString("@RELATION FEATURE_RUNSTATUS\n" + key + "@ATTRIBUTE ALL {ok, timeout, memout, presolved, crash, other, unknown}\n@DATA\n")
	values.WriteString("@RELATION FEATURE_VALUES\n" + key)
	featureNames := make([]string, features)
	for i := range featureNames {
		featureNames[i] = fmt.Sprint("feature_", i+1)
		fmt.Fprintf(&values, "@ATTRIBUTE %s NUMERIC\n", featureNames[i])
	}
	values.WriteString("@DATA\n")
	names := slices.Sorted(maps.Keys(solvers))
	for _, o := range history {
		for _, solver := range names {
			seconds, status := bestRun(o, solver, cutoff)
			fmt.Fprintf(&runs, "%q,1,%q,%g,%s\n", o.ID, solver, seconds, status)
		}
		fmt.Fprintf(&statuses, "%q,1,ok\n", o.ID)
		fmt.Fprintf(&values, "%q,1", o.ID)
		for _, value := range o.Features {
			fmt.Fprintf(&values, ",%g", value)
		}
		values.WriteString(strings.Repeat(",?", features-len(o.Features)) + "\n")
	}
	fmt.Fprintf(&description, `scenario_id: satfolio
performance_measures: [runtime]
maximize: [false]
performance_type: [runtime]
algorithm_cutoff_time: %g
algorithm_cutoff_memory: '?'
features_cutoff_time: '?'
features_cutoff_memory: '?'
features_deterministic: [%[2]s]
features_stochastic: []
number_of_feature_steps: 1
default_steps: [ALL]
feature_steps:
  ALL:
    provides: [%[2]s]
metainfo_algorithms:
`, cutoff, strings.Join(featureNames, ", "))
	for _, solver := range names {
		fmt.Fprintf(&description, "  %q: {configuration: '', deterministic: true}\n", solver)
	}
	err = os.MkdirAll(folder, 0o777)
	for name, text := range map[string]string{
		"description.txt": description.String(), "algorithm_runs.arff": runs.String(), "feature_values.arff": values.String(), "feature_runstatus.arff": statuses.String(),
		"readme.txt": "Exported by satfolio. Instances are named by a hash of their clauses.\n" +
			"Runs with the status \"other\" were stopped early or never made: their runtime is only a lower bound.\n" +
			"Tools that read them as failures, `satfolio replay` among them, underrate those solvers.\n",
	} {
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666)
		}
	}
	return err
}

func bestRun(o learner.Observation, solver string, cutoff float64) (seconds float64, status string) {
	status = "other"
	for _, run := range o.Runs {
		switch {
		case run.Solver != solver:
		case run.Finished:
			return run.Seconds, "ok"
		case run.Seconds >= 0.999*cutoff:
			return cutoff, "timeout"
		case run.Failed:
			seconds, status = max(seconds, run.Seconds), "not_applicable"
		default:
			seconds = max(seconds, run.Seconds)
		}
	}
	return seconds, status
}
