package main

// Calls that hand their formula to a running daemon.

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/prometheus/procfs"

	"satfolio/internal/testkit/generate"
	"satfolio/tools/internal/harness"
)

func callIn(site harness.Site, args ...string) (output string, code int) {
	command := exec.Command(site.Binary, append(args, "-q", "--config=satfolio.toml")...)
	command.Dir, command.Stderr = site.Folder, os.Stderr
	text, _ := command.Output() // the exit code is the answer
	return string(text), command.ProcessState.ExitCode()
}

// server takes turns between the two kinds of call. No formula comes twice, so the store answers none.
func server(binary string) {
	const calls = 200
	site := harness.NewSite(binary)
	defer site.Start("run").Ready().Stop()
	times := map[string][]float64{}
	for i := range calls {
		harness.Must(os.WriteFile(site.Path("f.cnf"), generate.Trivial(i).DIMACS(), 0o666))
		for _, flag := range []string{"--state=own", "--server=state"} {
			time.Sleep(20 * time.Millisecond)
			times[flag] = append(times[flag], timed(func() {
				if _, code := callIn(site, "f.cnf", flag); code != 10 {
					log.Fatalf("exit code %d with %s", code, flag)
				}
			}))
		}
	}
	remote, local := median(times["--server=state"]), median(times["--state=own"])
	fmt.Printf("median call with --server %.1f ms; without %.1f ms; ratio %.2f\n", 1000*remote, 1000*local, remote/local)
}

// crowd holds the answers to cadical's.
func crowd(binary string) {
	const calls = 200
	site := harness.NewSite(binary)
	formulas, codes := make([]generate.Formula, calls), make([]int, calls)
	for i := range calls {
		formulas[i] = generate.Random(uint64(i), 3, 175, 746)
		harness.Must(os.WriteFile(site.Path(fmt.Sprint(i, ".cnf")), formulas[i].DIMACS(), 0o666))
		_, codes[i] = cpuOfCall(site, "cadical", "-q", fmt.Sprint(i, ".cnf"))
	}
	daemon := site.Start("run", "--cores=2").Ready()
	defer daemon.Stop()
	var right, over atomic.Int64
	var all sync.WaitGroup
	began, looks := time.Now(), map[int]int{}
	for i, f := range formulas {
		all.Go(func() {
			text, code := callIn(site, fmt.Sprint(i, ".cnf"), "--server=state")
			text = strings.ReplaceAll(text, "\n", " ")
			if code == codes[i] && (code == 20 || f.SatisfiedBy(func(v int) bool { return strings.Contains(text, fmt.Sprint(" ", v, " ")) })) {
				right.Add(1)
			}
			over.Add(1)
		})
	}
	for ; over.Load() < calls; time.Sleep(5 * time.Millisecond) {
		looks[workingSolvers(daemon.Process.Pid)]++
	}
	all.Wait()
	fmt.Printf("%d of %d calls at once were right, in %.1f s; solvers at work, and how often that was seen: %v\n", right.Load(), calls, time.Since(began).Seconds(), looks)
}

// workingSolvers counts the daemon's children that are solving. A list of processes is no
// snapshot, so it counts only those that are still at it on a second look.
func workingSolvers(daemon int) int {
	isIdle := func(process procfs.Proc) bool {
		stat, err := process.Stat()
		return err != nil || stat.PPID != daemon || stat.State != "R" || !isSolving(process)
	}
	return len(slices.DeleteFunc(slices.DeleteFunc(harness.Get(procfs.AllProcs()), isIdle), isIdle))
}

// isSolving is false for the daemon's helpers, and for a process that needs a core only to stop or to die.
func isSolving(process procfs.Proc) bool {
	const stopOrKill = 1<<(syscall.SIGSTOP-1) | 1<<(syscall.SIGKILL-1)
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", process.PID))
	_, rest, _ := strings.Cut(string(status), "ShdPnd:")
	var pending uint64
	_, _ = fmt.Sscanf(rest, "%x", &pending)
	words, _ := process.CmdLine()
	return pending&stopOrKill == 0 && len(words) > 0 && !strings.HasSuffix(words[0], "guard") && !strings.HasSuffix(words[0], "minder")
}
