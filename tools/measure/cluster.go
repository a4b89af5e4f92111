package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"satfolio/configs"
	"satfolio/internal/cluster/worker"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
	"satfolio/tools/internal/harness"
)

const serverURL = "nats://127.0.0.1:24333"

// startServer runs the nats-server on PATH, and returns a function that ends it and gives its CPU time.
func startServer(site harness.Site) (stop func() time.Duration) {
	server := exec.Command("nats-server", "-js", "-a", "127.0.0.1", "-p", "24333", "-sd", site.Path("nats"))
	server.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	harness.Must(server.Start())
	time.Sleep(time.Second)
	return func() time.Duration {
		harness.Must(server.Process.Kill())
		_ = server.Wait()
		return cpuOf(server)
	}
}

func cpuOf(ended *exec.Cmd) time.Duration {
	return ended.ProcessState.UserTime() + ended.ProcessState.SystemTime()
}

// scale times a folder with one worker and with two, each time from no history.
func scale(binary string) {
	const rounds = 3
	watch := harness.Get(filepath.Abs(folderArgument()))
	var total [3]float64
	for round := range rounds {
		for workers := 1; workers <= 2; workers++ {
			site := harness.NewSite(binary)
			stopServer := startServer(site)
			var started []harness.Daemon
			for range workers {
				started = append(started, site.Start("worker", "--nats", serverURL, "--cores=1", "--idle-learning=0", fmt.Sprint("--seed=", round)).Ready())
			}
			seconds := once(site, "--nats", serverURL, "--watch", watch, "--timeout=5s", "--settle=0")
			var solving time.Duration
			for _, worker := range started {
				worker.Stop()
				solving += cpuOf(worker.Cmd)
			}
			stopServer()
			fmt.Printf("%d workers: %.1f s, in which they used %.1f s of CPU\n", workers, seconds, solving.Seconds())
			total[workers] += seconds
		}
	}
	fmt.Printf("one worker %.1f s, two %.1f s; %.2f times as fast\n", total[1]/rounds, total[2]/rounds, total[1]/total[2])
}

// instantEngine reads a formula and answers at once that every variable is true.
type instantEngine struct{}

func (instantEngine) Submit(task scheduler.Task) func(error) {
	go func() {
		formula := harness.Get(task.Read(context.Background(), dimacs.Options{}))
		defer formula.Close()
		slices := learner.Schedule{{Solver: "simulated", Seconds: 0.001, Restart: true}}
		task.Started(formula, slices)
		result := &results.Result{Status: results.Sat, Solver: "simulated", CPUSeconds: 0.001, Slices: slices}
		for v := 1; v <= formula.Variables; v++ {
			result.Model.Set(v)
		}
		runs := []learner.Run{{Solver: "simulated", Seconds: 0.001, Finished: true}}
		task.Done(scheduler.Report{Entry: state.Entry{Result: result, Observation: &learner.Observation{Features: formula.Features, Limit: 300, Runs: runs}}})
	}()
	return func(error) {}
}

func (instantEngine) Room(float64) decide.Room                     { return decide.FreeCore }
func (instantEngine) Snapshot() ([]scheduler.Active, learner.Task) { return nil, learner.Task{} }
func (instantEngine) Learn([]learner.Observation)                  {}
func (instantEngine) SetDistrusted([]state.Distrust)               {}

func simulateWorkers(ctx context.Context, workers int) (wait func()) {
	var running sync.WaitGroup
	for i := range workers {
		settings := harness.Get(configs.LoadFlags(nil))
		settings.NATS, settings.Name, settings.Solvers, settings.Cores = serverURL, fmt.Sprint("simulated-", i), []string{"gophersat"}, 1
		setup := harness.Get(scheduler.NewSetup(settings))
		simulated := harness.Get(worker.New(worker.Host{
			Log: eventlog.New(io.Discard, "json", "error"), Setup: func() *scheduler.Setup { return setup }, Finished: func(*results.Result) {},
		}))
		simulated.Engine = instantEngine{}
		running.Go(func() { simulated.Run(ctx) })
	}
	return running.Wait
}

// throughput runs a real watcher and server against workers that need no time to solve.
func throughput(binary string) {
	for _, load := range []struct{ files, clauses, workers int }{{10_000, 50, 4}, {10_000, 50, 100}, {500, 55_000, 4}} {
		site := harness.NewSite(binary)
		fill(site, load.files, func(i int) generate.Formula {
			f := generate.Random(uint64(i), 3, load.clauses/4, load.clauses)
			for _, clause := range f.Clauses {
				clause[0] = max(clause[0], -clause[0])
			}
			return f
		})
		stopServer := startServer(site)
		ctx, cancel := context.WithCancel(context.Background())
		wait := simulateWorkers(ctx, load.workers)
		watcher := site.Start("run", "--once", "--nats", serverURL)
		seconds := timed(func() { harness.Must(watcher.Wait()) })
		cancel()
		wait()
		server, answered := stopServer(), 0
		for i := range load.files {
			if r, _ := site.Result(fmt.Sprint(i, ".cnf")); r.Status == results.Sat && !r.Cached {
				answered++
			}
		}
		each := func(cpu time.Duration) float64 { return 1000 * cpu.Seconds() / float64(load.files) }
		fmt.Printf("%d of %d files of %d bytes, %d workers: %.0f jobs a second; CPU a job: watcher %.2f ms, server %.2f ms\n", answered, load.files,
			harness.Get(os.Stat(site.Path("inbox", "0.cnf"))).Size(), load.workers, float64(load.files)/seconds, each(cpuOf(watcher.Cmd)), each(server))
	}
}
