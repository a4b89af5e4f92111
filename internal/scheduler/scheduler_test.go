package scheduler

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/spf13/pflag"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/view/eventlog"
)

// start runs a scheduler with the built-in solvers and an empty store.
func start(t *testing.T, flags ...string) (*Scheduler, *state.Store) {
	t.Helper()
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	configs.AddFlags(set, configs.Learning|configs.Solving)
	testkit.Must(t, set.Parse(append([]string{"--solvers=gophersat,walk", "--cores=2"}, flags...)))
	settings, err := configs.LoadFlags(set)
	testkit.Must(t, err)
	setup, err := NewSetup(settings)
	testkit.Must(t, err)
	db, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	s := New(setup, db, eventlog.New(io.Discard, "json", "info"))
	go s.Run(t.Context())
	t.Cleanup(func() {
		<-s.stopped
		db.Close()
	})
	return s, db
}

func reader(text []byte) func(context.Context, dimacs.Options) (*cnf.Formula, error) {
	return func(_ context.Context, options dimacs.Options) (*cnf.Formula, error) {
		return dimacs.Read(bytes.NewReader(text), options)
	}
}

func submit(s *Scheduler, text []byte) (reports chan Report, cancel func(error)) {
	reports = make(chan Report, 1)
	return reports, s.Submit(Task{Name: "f", Read: reader(text), Done: func(r Report) { reports <- r }})
}

func TestEveryWayToAReport(t *testing.T) {
	easy, hopeless := generate.Pigeonhole(3).DIMACS(), generate.Pigeonhole(14).DIMACS()
	for name, c := range map[string]struct {
		text   []byte
		flag   string
		status results.Status
		says   string
	}{
		"rejected":    {[]byte("x y"), "--seed=0", results.Rejected, "f: line 1"},
		"model":       {generate.Trivial(0).DIMACS(), "--seed=0", results.Sat, ""},
		"claim":       {easy, "--seed=0", results.Unsat, ""},
		"unconfirmed": {easy, "--check-unsat=second", results.Unsat, "no second solver"},
		"limit":       {hopeless, "--timeout=20ms", results.Timeout, "within 20ms"},
		"deadline":    {hopeless, "--deadline=30ms", results.Timeout, "deadline of 30ms"},
	} {
		t.Run(name, func(t *testing.T) {
			s, _ := start(t, c.flag)
			reports, _ := submit(s, c.text)
			report := <-reports
			r := report.Result
			if report.Err != nil || r.Status != c.status || r.Verified != (c.status == results.Sat) || !strings.Contains(r.Error+strings.Join(r.Warnings, ""), c.says) {
				t.Errorf("%v, %+v", report.Err, r)
			}
			testkit.Eventually(t, "the job has left", func() bool { return !s.Busy() })
		})
	}
}

func TestATwinOutlivesACancelledLeader(t *testing.T) {
	s, _ := start(t)
	hopeless, cause := generate.Pigeonhole(14).DIMACS(), errors.New("no longer wanted")
	// A task that is neither in the queue nor active, and has no report, waits for its twin.
	solvingOnly := func(name string) func() bool {
		return func() (holds bool) {
			s.call(func() {
				holds = len(s.active) == 1 && s.active[0].stage == solving && s.active[0].task.Name == name && s.queue.Len() == 0
			})
			return holds
		}
	}
	first, second := make(chan Report, 1), make(chan Report, 1)
	cancelFirst := s.Submit(Task{Name: "first", Read: reader(hopeless), Done: func(r Report) { first <- r }})
	testkit.Eventually(t, "the first is being solved", solvingOnly("first"))
	cancelSecond := s.Submit(Task{Name: "second", Read: reader(hopeless), Done: func(r Report) { second <- r }})
	testkit.Eventually(t, "the second waits for it", solvingOnly("first"))
	cancelFirst(cause)
	testkit.Eventually(t, "the second is being solved", solvingOnly("second"))
	cancelSecond(cause)
	for _, reports := range []chan Report{first, second} {
		if report := <-reports; !errors.Is(report.Err, cause) || report.Observation != nil {
			t.Errorf("%+v", report)
		}
	}
}

// Results share a disk flush only if they are reported at the same time.
func TestCopiesOfAKnownFormulaAreReportedTogether(t *testing.T) {
	const copies = 100
	text := generate.Pigeonhole(1).DIMACS()
	s, db := start(t)
	testkit.Must(t, db.Commit([]state.Entry{{Digest: testkit.Formula(t, text).Digest, Result: &results.Result{Status: results.Unsat}}}))
	var reported atomic.Int64
	for range copies {
		s.Submit(Task{Read: reader(text), Done: func(r Report) {
			if r.Result.Cached {
				reported.Add(1)
			}
			<-t.Context().Done()
		}})
	}
	testkit.Eventually(t, "every copy is reported before the first report returns", func() bool { return reported.Load() == copies })
}

func TestADamagedModelConvictsNobody(t *testing.T) {
	s, db := start(t)
	text := generate.Pigeonhole(3).DIMACS()
	digest := testkit.Formula(t, text).Digest
	testkit.Must(t, db.Commit([]state.Entry{{Digest: digest, Result: &results.Result{Status: results.Sat, Model: []byte{255, 255}}}}))
	reports, _ := submit(s, text)
	testkit.Must(t, db.Commit([]state.Entry{(<-reports).Entry}))
	if known, err := db.Answer(digest); err != nil || known.Status != results.Unsat || !known.Trusted {
		t.Errorf("%+v, %v", known, err)
	}
}
