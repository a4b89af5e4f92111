package watcher

import (
	"errors"
	"os"
	"testing"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/state"
)

func TestWhichOutcomesAreBelieved(t *testing.T) {
	const believed, refused, failed = "believed", "refused", "failed"
	says := func(status results.Status) protocol.Outcome {
		return protocol.Outcome{Result: results.Result{Status: status, Solver: "new"}, Version: "2"}
	}
	stored := func(status results.Status) *state.Answer {
		return &state.Answer{Result: results.Result{Status: status, Solver: "old"}, Version: "1"}
	}
	sat, unsat, wrong := says(results.Sat), says(results.Unsat), &cnf.WrongModelError{Clause: 1}
	for name, c := range map[string]struct {
		outcome    protocol.Outcome
		seen       evidence
		want, liar string
	}{
		"a model":                            {sat, evidence{}, believed, ""},
		"a wrong model":                      {sat, evidence{modelErr: wrong}, refused, ""},
		"a model for a file that has gone":   {sat, evidence{modelErr: os.ErrNotExist, known: stored(results.Unsat)}, failed, ""},
		"a model against a stored unsat":     {sat, evidence{known: stored(results.Unsat)}, believed, "old 1"},
		"a wrong model against stored unsat": {sat, evidence{modelErr: wrong, known: stored(results.Unsat)}, refused, ""},
		"a model again":                      {sat, evidence{known: stored(results.Sat)}, believed, ""},
		"unsat":                              {unsat, evidence{}, believed, ""},
		"unsat again":                        {unsat, evidence{known: stored(results.Unsat)}, believed, ""},
		"unsat against a stored model":       {unsat, evidence{known: stored(results.Sat)}, refused, "new 2"},
		"unsat from a solver set aside":      {unsat, evidence{setAside: true}, refused, ""},
		"a timeout":                          {says(results.Timeout), evidence{}, believed, ""},
		"a memout":                           {says(results.Memout), evidence{}, believed, ""},
		"an error":                           {says(results.Error), evidence{}, believed, ""},
		"a status that is the watcher's":     {says(results.Rejected), evidence{}, refused, ""},
		"no status":                          {protocol.Outcome{}, evidence{}, refused, ""},
		"a job that kills workers":           {protocol.Outcome{KillsWorkers: true}, evidence{}, failed, ""},
	} {
		liars, err := judge(c.outcome, c.seen)
		got, liar := believed, ""
		if errors.As(err, new(refusal)) {
			got = refused
		} else if err != nil {
			got = failed
		}
		for _, word := range liars {
			liar += word.Solver + " " + word.Version
		}
		if got != c.want || liar != c.liar {
			t.Errorf("%s: %s (%v) with the liar %q, want %s with %q", name, got, err, liar, c.want, c.liar)
		}
	}
}
