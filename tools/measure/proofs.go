package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"satfolio/internal/folder/inbox"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/tools/internal/harness"
)

// provers get a formula as $1, a file for its proof as $2, and 5 s of CPU time.
var provers = []struct{ name, line string }{
	{"kissat", `ulimit -t 5; exec kissat -q -n "$1" "$2"`},
	{"cadical", `ulimit -t 5; exec cadical -q -n "$1" "$2"`},
	{"gophersat", `exec "$0" solve -q -n --cores 1 --timeout 5s --policy single:gophersat --solvers gophersat --state "$0.state" "$1" "$2"`},
}

func formulasIn(folder string) []string { return harness.Get(inbox.Formulas(folder)) }

func exitCode(command *exec.Cmd) int {
	_ = command.Run()
	return command.ProcessState.ExitCode()
}

// prove fills a second folder with clean copies of the unsatisfiable formulas, and their proofs.
func prove(binary string) {
	if len(os.Args) != 4 {
		log.Fatal("usage: measure prove FOLDER PROOFS")
	}
	harness.Must(os.MkdirAll(os.Args[3], 0o777))
	for _, path := range formulasIn(folderArgument()) {
		name, proofs := filepath.Join(os.Args[3], filepath.Base(filepath.Dir(path))+"-"+filepath.Base(path)+".cnf"), 0
		file := harness.Get(os.Open(path))
		formula := harness.Get(dimacs.Read(file, dimacs.Options{}))
		clean := harness.Get(formula.Open())
		harness.Must(os.WriteFile(name, harness.Get(io.ReadAll(clean)), 0o666))
		_, _ = file.Close(), clean.Close()
		formula.Close()
		for _, prover := range provers {
			code := exitCode(exec.Command("sh", "-c", prover.line, binary, name, name+"."+prover.name))
			if code == 20 {
				proofs++
				continue
			}
			if _ = os.Remove(name + "." + prover.name); code == 10 {
				break
			}
		}
		if proofs == 0 {
			harness.Must(os.Remove(name))
		}
	}
}

// cost is that of one check, or the sum and the peak of many.
type cost struct {
	verified       int
	cpu, megabytes float64
}

func (c *cost) add(one cost) {
	c.verified, c.cpu, c.megabytes = c.verified+one.verified, c.cpu+one.cpu, max(c.megabytes, one.megabytes)
}

// costOf asks GNU time for the peak, since the kernel's own figure would include this process's.
func costOf(scratch string, line ...string) cost {
	command := exec.Command("time", append([]string{"-q", "-f", "%M", "-o", scratch}, line...)...)
	output, _ := command.Output()
	kilobytes := harness.Get(strconv.ParseFloat(strings.TrimSpace(string(harness.Get(os.ReadFile(scratch)))), 64))
	return cost{strings.Count(string(output), "s VERIFIED"), (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds(), kilobytes / 1024}
}

// check runs our checker and drat-trim in turn on each proof that prove has left in a folder.
func check(binary string) {
	var allOurs, allPeers cost
	worstCPU, worstMemory := 0.0, 0.0
	report := func(name string, ours, peer cost) {
		fmt.Printf("%s: verified %d, drat-trim %d; CPU %.1f s and %.1f s, ratio %.2f; peak %.0f MiB and %.0f MiB, ratio %.2f\n",
			name, ours.verified, peer.verified, ours.cpu, peer.cpu, ours.cpu/peer.cpu, ours.megabytes, peer.megabytes, ours.megabytes/peer.megabytes)
	}
	for _, prover := range provers {
		var ours, peers cost
		proofs := harness.Get(filepath.Glob(filepath.Join(folderArgument(), "*."+prover.name)))
		for _, proof := range proofs {
			formula := strings.TrimSuffix(proof, "."+prover.name)
			one, peer := costOf(binary+".time", binary, "check", formula, proof), costOf(binary+".time", "drat-trim", formula, proof)
			one.megabytes += float64(harness.Get(os.Stat(formula)).Size()) / (1 << 20) // the clean copy is not resident
			if report(filepath.Base(proof), one, peer); peer.cpu > 0.1 {
				worstCPU = max(worstCPU, one.cpu/peer.cpu)
			}
			worstMemory = max(worstMemory, one.megabytes/peer.megabytes)
			ours.add(one)
			peers.add(peer)
		}
		report(fmt.Sprintf("%d proofs by %s", len(proofs), prover.name), ours, peers)
		allOurs.add(ours)
		allPeers.add(peers)
	}
	report("all", allOurs, allPeers)
	fmt.Printf("the worst ratios on one proof: CPU %.2f (of those that take drat-trim 0.1 s), memory %.2f\n", worstCPU, worstMemory)
}

// cores has kissat solve the core of each of those proofs, and looks its lines up in the formula.
func cores(binary string) {
	count, kept, all := 0, 0, 0
	for _, prover := range provers {
		for _, proof := range harness.Get(filepath.Glob(filepath.Join(folderArgument(), "*."+prover.name))) {
			formula, core := strings.TrimSuffix(proof, "."+prover.name), binary+".core"
			harness.Must(exec.Command(binary, "check", formula, proof, "--core", core).Run())
			given, needed := clauseLines(formula), clauseLines(core)
			isForeign := func(line string) bool { _, found := slices.BinarySearch(given, line); return !found }
			if slices.ContainsFunc(needed, isForeign) || exitCode(exec.Command("kissat", "-q", core)) != 20 {
				log.Fatalf("the core from %s is none", proof)
			}
			fmt.Printf("%s: %d of %d clauses\n", filepath.Base(proof), len(needed), len(given))
			count, kept, all = count+1, kept+len(needed), all+len(given)
		}
	}
	fmt.Printf("%d cores, each unsatisfiable and a subset, with %d of %d clauses\n", count, kept, all)
}

func clauseLines(path string) []string {
	lines := slices.Sorted(strings.Lines(string(harness.Get(os.ReadFile(path)))))
	return slices.DeleteFunc(lines, func(line string) bool { return line[0] == 'p' || line[0] == 'c' })
}

// proving solves a folder from a cold start, without proofs and with them.
func proving(binary string) {
	folder := harness.Get(filepath.Abs(folderArgument()))
	for _, mode := range []string{"none", "proof"} {
		site := harness.NewSite(binary)
		daemon := site.Start("run", "--once", "--idle-learning=0", "--cores=2", "--timeout=5s", "--settle=0", "--watch", folder, "--check-unsat", mode)
		harness.Must(daemon.Wait())
		statuses, proved, solving, checking := map[results.Status]int{}, 0, 0.0, 0.0
		for _, path := range formulasIn(folder) {
			r, _ := site.Result(harness.Get(filepath.Rel(folder, path)))
			if statuses[r.Status]++; r.Verification == results.ByProof {
				proved++
			}
			solving, checking = solving+r.CPUSeconds-r.CheckSeconds, checking+r.CheckSeconds
		}
		fmt.Printf("--check-unsat %s: %.1f s of CPU in all, %.1f s in solvers and %.1f s in the checker; %v, %d proved\n",
			mode, (daemon.ProcessState.UserTime() + daemon.ProcessState.SystemTime()).Seconds(), solving, checking, statuses, proved)
	}
}
