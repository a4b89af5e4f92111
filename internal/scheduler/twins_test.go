package scheduler

import (
	"context"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/spf13/pflag"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/view/eventlog"
)

// Results share a disk flush only if they are reported at the same time.
func TestCopiesOfAKnownFormulaAreReportedTogether(t *testing.T) {
	const text, copies = "p cnf 1 2\n1 0\n-1 0\n", 100
	read := func(_ context.Context, options cnf.Options) (*cnf.Formula, error) {
		return cnf.Read(strings.NewReader(text), options)
	}
	formula, err := read(t.Context(), cnf.Options{})
	testkit.Must(t, err)
	defer formula.Close()
	db, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	defer db.Close()
	testkit.Must(t, db.Commit([]state.Entry{{Digest: formula.Digest, Result: &results.Result{Status: results.Unsat}}}))
	settings, err := configs.LoadFlags(pflag.NewFlagSet("", pflag.ContinueOnError))
	testkit.Must(t, err)
	setup, err := NewBareSetup(settings)
	testkit.Must(t, err)

	e := New(setup, db, eventlog.New(io.Discard, "json", "info"))
	go e.Run(t.Context())
	var reported atomic.Int64
	for range copies {
		e.Submit(Task{Read: read, Done: func(r Report) {
			if r.Result.Cached {
				reported.Add(1)
			}
			<-t.Context().Done()
		}})
	}
	testkit.Eventually(t, "every copy is reported before the first report returns", func() bool { return reported.Load() == copies })
}
