package watcher

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/configs"
	"satfolio/internal/cluster/protocol"
	"satfolio/internal/cluster/watcher/tracker"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/view/eventlog"
)

// smallLetter needs no server.
type smallLetter struct {
	jetstream.Msg
	text []byte
}

func (l smallLetter) Data() []byte       { return l.text }
func (smallLetter) Headers() nats.Header { return nil }

// sentJob returns one whose formula says that variable 1 is true. Its file is gone once *text is empty.
func sentJob(t *testing.T) (j *job, text *string) {
	settings, err := configs.LoadFlags(nil)
	testkit.Must(t, err)
	settings.NATS = "localhost"
	setup, err := scheduler.NewBareSetup(settings)
	testkit.Must(t, err)
	store, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(store.Close)
	d, err := NewDispatcher(Host{Log: eventlog.New(io.Discard, "json", "error"), Store: store, Setup: func() *scheduler.Setup { return setup }})
	testkit.Must(t, err)
	text = new("p cnf 1 1\n1 0\n")
	j = d.newJob(scheduler.Task{Name: "f", Read: func(_ context.Context, options dimacs.Options) (*cnf.Formula, error) {
		if *text == "" {
			return nil, os.ErrNotExist
		}
		return dimacs.Read(strings.NewReader(*text), options)
	}})
	testkit.Must(t, j.pickUp())
	j.putDown()
	return j, text
}

func TestWhichOutcomesAreBelieved(t *testing.T) {
	const believed, recalled, refused, failed = "believed", "recalled", "refused", "failed"
	right, wrong := cnf.Model[cnf.Dense]{2}, cnf.Model[cnf.Dense]{0}
	says := func(status results.Status, model cnf.Model[cnf.Dense]) protocol.Outcome {
		return protocol.Outcome{Result: results.Result{Status: status, Solver: "new"}, Model: model, Version: "2"}
	}
	sat, unsat := says(results.Sat, right), says(results.Unsat, nil)
	for name, c := range map[string]struct {
		outcome                 protocol.Outcome
		stored                  results.Status
		gone, setAside, noCache bool
		want, liar              string
	}{
		"a model":                            {outcome: sat, want: believed},
		"a wrong model":                      {outcome: says(results.Sat, wrong), want: refused},
		"a model for a file that has gone":   {outcome: sat, stored: results.Unsat, gone: true, want: failed},
		"a model against a stored unsat":     {outcome: sat, stored: results.Unsat, want: believed, liar: "old 1"},
		"a wrong model against stored unsat": {outcome: says(results.Sat, wrong), stored: results.Unsat, want: refused},
		"a model again":                      {outcome: sat, stored: results.Sat, want: believed},
		"unsat":                              {outcome: unsat, want: believed},
		"unsat again":                        {outcome: unsat, stored: results.Unsat, want: believed},
		"unsat against a stored model":       {outcome: unsat, stored: results.Sat, want: recalled, liar: "new 2"},
		"the same without the cache":         {outcome: unsat, stored: results.Sat, noCache: true, want: refused, liar: "new 2"},
		"unsat from a solver set aside":      {outcome: unsat, setAside: true, want: refused, liar: "new 2"},
		"a timeout":                          {outcome: says(results.Timeout, nil), want: believed},
		"a memout":                           {outcome: says(results.Memout, nil), want: believed},
		"an error":                           {outcome: says(results.Error, nil), want: believed},
		"a status that is the watcher's":     {outcome: says(results.Rejected, nil), want: refused},
		"no status":                          {want: refused},
	} {
		j, text := sentJob(t)
		if j.setup.Settings.Cache = !c.noCache; c.stored != "" {
			testkit.Must(t, j.d.Store.Commit([]state.Entry{{Digest: j.digest, Version: "1", Result: &results.Result{Status: c.stored, Solver: "old", Model: right}}}))
		}
		if c.gone {
			*text = ""
		} else if c.setAside {
			testkit.Must(t, j.d.Store.Distrust(state.Distrust{Solver: "new", Version: "2"}))
		}
		letter, _ := json.Marshal(c.outcome)
		found, got, liar := j.examine(smallLetter{text: letter}), failed, ""
		switch {
		case errors.As(found.Err, new(tracker.Refused)):
			got = refused
		case found.HasResult && j.entry.Result == nil && j.facts.Status == c.stored:
			got = recalled
		case found.HasResult && j.entry.Result.Status == c.outcome.Result.Status:
			got = believed
		}
		for _, entry := range j.d.distrusted() {
			liar += entry.Solver + " " + entry.Version
		}
		if got != c.want || liar != c.liar {
			t.Errorf("%s: %s (%v) with the liar %q, want %s with %q", name, got, found.Err, liar, c.want, c.liar)
		}
	}
}
