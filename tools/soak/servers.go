package main

// The soak of a cluster: a watcher and two workers on three NATS servers, of which
// one after another is killed or paused under load, and brought back under load.

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/testkit/natsserver"
	"satfolio/tools/internal/harness"
)

// patience is how long any job may take, and a server to catch up.
const patience = 2 * time.Minute

type serverSoak struct {
	program      string
	jobs, faults int
	// resume is how soon after a fault a large formula that came after it must have its answer.
	resume time.Duration
	random *rand.Rand
	logf   func(format string, args ...any)

	site    harness.Site
	trio    *natsserver.Trio
	dropped int
	pending map[string]generate.Formula
}

func serverProgram(which string) (string, error) {
	switch which {
	case "installed":
		return natsserver.Installed(), nil
	case "current":
		return natsserver.Current()
	}
	return "", fmt.Errorf("-servers is %q, and should be installed or current", which)
}

func (s *serverSoak) run(binary string) (err error) {
	if s.faults < 1 || s.jobs <= 3*s.faults {
		return errors.New("there must be a fault, and more than three jobs for each")
	}
	s.site, s.pending = harness.NewSite(binary), map[string]generate.Formula{}
	if s.trio, err = natsserver.StartTrio(s.program, s.site.Folder); err != nil {
		return err
	}
	defer s.trio.Stop()
	start := func(args ...string) harness.Daemon {
		return s.site.Start(append(args, "--nats", s.trio.URL(), "--solvers=gophersat", "--cores=1", "--idle-learning=0")...).Ready()
	}
	daemons := []harness.Daemon{start("run", "--nats-replicas=3"), start("worker", "--name=a"), start("worker", "--name=b")}
	defer func() {
		for _, daemon := range daemons {
			_, _ = daemon.Process.Kill(), daemon.Wait()
		}
	}()
	s.drop(1)
	if err := s.settle(); err != nil {
		return err
	}
	var pauses []time.Duration
	for fault := range s.faults {
		pause, err := s.round(fault, (s.jobs-s.dropped)/(s.faults-fault))
		if err != nil {
			return fmt.Errorf("fault %d: %w", fault+1, err)
		}
		pauses = append(pauses, pause)
	}
	if finished := bytes.Count(harness.Get(os.ReadFile(daemons[0].LogFile)), []byte(`"event":"job_finished"`)); finished != s.dropped {
		return fmt.Errorf("%d jobs had %d results", s.dropped, finished)
	}
	if err := await("the servers to be tidy", func() error { return s.trio.Empty("satfolio_jobs", "satfolio_letters", "OBJ_satfolio_objects") }); err != nil {
		return err
	}
	slices.Sort(pauses)
	s.logf("%d jobs and %d faults: each answered once and rightly; work went on after %.1f s in the median, and %.1f s at most",
		s.dropped, s.faults, pauses[len(pauses)/2].Seconds(), pauses[len(pauses)-1].Seconds())
	return nil
}

// round has a third of its jobs under way at the fault, a third come during it, and a third at its end.
func (s *serverSoak) round(fault, jobs int) (pause time.Duration, err error) {
	first := s.drop(jobs / 3)
	if err := await("the first answer", func() error { return s.anyAnswered(first) }); err != nil {
		return 0, err
	}
	time.Sleep(time.Duration(s.random.IntN(100)) * time.Millisecond)
	server, how := fault%3, "killed"
	mend := func() error { return s.trio.Start(server) }
	if fault%4 != 1 {
		s.trio.Kill(server)
	} else {
		how, mend = "paused", func() error { return s.trio.Signal(server, syscall.SIGCONT) }
		harness.Must(s.trio.Signal(server, syscall.SIGSTOP))
	}
	began := time.Now()
	later := s.drop(jobs / 3)
	if err := await("work to go on", func() error { return s.anyAnswered(later) }); err != nil {
		return 0, errors.Join(err, s.collect())
	}
	if pause = time.Since(began); pause > s.resume {
		return 0, fmt.Errorf("work went on only after %v", pause)
	}
	if err := await("the answers", s.collect); err != nil {
		return 0, err
	}
	s.logf("fault %d, server %d %s: work went on after %.1f s, and all was answered after %.1f s", fault+1, server, how, pause.Seconds(), time.Since(began).Seconds())
	harness.Must(mend())
	s.drop(jobs - jobs/3*2)
	return pause, s.settle()
}

func (s *serverSoak) settle() error {
	if err := await("the answers", s.collect); err != nil {
		return err
	}
	return await("the servers to catch up", s.trio.Whole)
}

// drop returns the names of the large formulas, which are every other one and have 800 kB.
// All are easy: unit clauses make every variable true, and in a third of them one false as well.
func (s *serverSoak) drop(jobs int) (large []string) {
	for i := range jobs {
		name, clauses := fmt.Sprint(s.dropped, ".cnf"), 50
		if s.dropped%3 == 0 {
			name = "unsat-" + name
		}
		if i%2 == 0 {
			large, clauses = append(large, name), 55_000
		}
		f := generate.Random(s.random.Uint64(), 3, 600, clauses)
		for _, clause := range f.Clauses {
			clause[0] = max(clause[0], -clause[0])
		}
		for v := range f.Variables {
			f.Clauses = append(f.Clauses, []int{v + 1})
		}
		if strings.HasPrefix(name, "unsat") {
			f.Clauses = append(f.Clauses, []int{-1})
		}
		s.site.Drop(name, f.DIMACS())
		s.pending[name] = f
		s.dropped++
	}
	return large
}

func (s *serverSoak) anyAnswered(names []string) error {
	if slices.ContainsFunc(names, func(name string) bool { _, there := s.site.Result(name); return there }) {
		return nil
	}
	return errors.New("no large formula has an answer")
}

var errWrong = errors.New("wrong result")

// collect checks the results that have come, and returns nil once all have.
func (s *serverSoak) collect() error {
	for name, f := range s.pending {
		r, there := s.site.Result(name)
		if !there {
			continue
		}
		right := r.Status == results.Unsat
		if !strings.HasPrefix(name, "unsat") {
			text, _ := os.ReadFile(s.site.Path("results", name+".sol"))
			isTrue := map[string]bool{}
			for word := range strings.FieldsSeq(string(text)) {
				isTrue[word] = true
			}
			right = r.Status == results.Sat && f.SatisfiedBy(func(v int) bool { return isTrue[strconv.Itoa(v)] })
		}
		if !right {
			return fmt.Errorf("%w: %+v", errWrong, r)
		}
		delete(s.pending, name)
	}
	if len(s.pending) > 0 {
		return fmt.Errorf("%d jobs have no answer", len(s.pending))
	}
	return nil
}

func await(what string, check func() error) error {
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		if err := check(); err == nil || errors.Is(err, errWrong) {
			return err
		} else if time.Now().After(deadline) {
			return fmt.Errorf("waited %v for %s: %w", patience, what, err)
		}
	}
}
