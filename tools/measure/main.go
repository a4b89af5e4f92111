// Command measure takes the figures in docs/benchmarks.md that `satfolio bench`
// does not, each beside its peer in the same run. It needs cadical and
// nats-server on PATH and, for proofs, kissat, drat-trim and GNU time.
//
//	go run ./tools/measure NAME [FOLDER]
//
// May import: configs, learner, internal/api, internal/cluster/..., internal/folder/inbox, internal/formula/dimacs,
// internal/results, internal/scheduler/..., internal/state, internal/testkit/generate, internal/view/eventlog,
// tools/internal/harness
package main

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/fsnotify/fsnotify"

	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/testkit/generate"
	"satfolio/tools/internal/harness"
)

func main() {
	measures := map[string]func(binary string){
		"burst": burst, "copies": copies, "latency": latency, "idle": idle, "overtake": overtake, "parse": parse, "throughput": throughput, "folder": folder, "scale": scale,
		"prove": prove, "check": check, "cores": cores, "proving": proving, "drop": drop, "taught": taught, "call": call, "upload": upload,
		"server": server, "crowd": crowd,
	}
	if len(os.Args) < 2 || measures[os.Args[1]] == nil {
		log.Fatalf("usage: measure %s [FOLDER]", strings.Join(slices.Sorted(maps.Keys(measures)), "|"))
	}
	scratch, binary := harness.Build()
	defer os.RemoveAll(scratch)
	measures[os.Args[1]](binary)
}

func folderArgument() string {
	if len(os.Args) < 3 {
		log.Fatalf("usage: measure %s FOLDER", os.Args[1])
	}
	return os.Args[2]
}

func timed(work func()) float64 {
	began := time.Now()
	work()
	return time.Since(began).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// shell ignores the exit code, which solvers use for their answer.
func shell(folder, line string) float64 {
	command := exec.Command("sh", "-c", line)
	command.Dir = folder
	return timed(func() { _ = command.Run() })
}

func once(site harness.Site, flags ...string) float64 {
	return timed(func() {
		harness.Must(site.Start(append([]string{"run", "--once", "--idle-learning=0"}, flags...)...).Wait())
	})
}

func fill(site harness.Site, files int, formula func(int) generate.Formula) {
	for i := range files {
		harness.Must(os.WriteFile(site.Path("inbox", fmt.Sprint(i, ".cnf")), formula(i).DIMACS(), 0o666))
	}
	syscall.Sync()
}

func burst(binary string) {
	const files = 20_000
	site := harness.NewSite(binary)
	fill(site, files, generate.Trivial)
	peer, ours, answered := shell(site.Path("inbox"), "ls | xargs -P2 -n1 cadical -q"), once(site, "--cores=2"), 0
	for i := range files {
		if r, _ := site.Result(fmt.Sprint(i, ".cnf")); r.Status == results.Sat && !r.Cached {
			answered++
		}
	}
	fmt.Printf("%d of %d trivial files in %.1f s; xargs %.1f s; ratio %.2f\n", answered, files, ours, peer, ours/peer)
}

func copies(binary string) {
	const files, rounds = 1200, 3
	run := func(formula func(int) generate.Formula) float64 {
		site := harness.NewSite(binary)
		fill(site, files, formula)
		return once(site, "--cores=2")
	}
	var same, different []float64
	for range rounds {
		same = append(same, run(func(int) generate.Formula { return generate.Trivial(0) }))
		different = append(different, run(generate.Trivial))
	}
	fmt.Printf("%d copies of one formula in %.2f s; as many different ones in %.2f s; ratio %.2f\n", files, median(same), median(different), median(same)/median(different))
}

func latency(binary string) {
	site := harness.NewSite(binary)
	defer site.Start("run", "--idle-learning=0").Ready().Stop()
	watcher := harness.Get(fsnotify.NewWatcher())
	defer watcher.Close()
	harness.Must(watcher.Add(site.Path("results")))
	var ours, peer []float64
	for i := range 200 {
		name := fmt.Sprint(i, ".cnf")
		harness.Must(os.WriteFile(site.Path(name), generate.Trivial(i).DIMACS(), 0o666))
		time.Sleep(20 * time.Millisecond)
		peer = append(peer, timed(func() { _ = exec.Command("cadical", "-q", site.Path(name)).Run() }))
		time.Sleep(20 * time.Millisecond)
		ours = append(ours, timed(func() {
			harness.Must(os.Rename(site.Path(name), site.Path("inbox", name)))
			for (<-watcher.Events).Name != site.Path("results", name+".json") {
			}
		}))
	}
	fmt.Printf("median from rename to result %.2f ms; cadical %.2f ms; ratio %.2f\n", 1000*median(ours), 1000*median(peer), median(ours)/median(peer))
}

func idle(binary string) {
	const files, seconds = 100_000, 120
	site := harness.NewSite(binary)
	fill(site, files, func(i int) generate.Formula { return generate.Trivial(i % 2000) })
	once(site)
	daemon := site.Start("run").Ready()
	defer daemon.Stop()
	time.Sleep(5 * time.Second)
	before, most := daemon.Usage(), 0.0
	for range seconds {
		time.Sleep(time.Second)
		most = max(most, daemon.Usage().MB)
	}
	fmt.Printf("idle with %d finished files: %.2f%% of a core, at most %.0f MB\n", files, 100*(daemon.Usage().CPUSeconds-before.CPUSeconds)/seconds, most)
}

// overtake drops easy files behind hopeless ones. The limit for first come, first
// served is short, as they would wait three times as long as it.
func overtake(binary string) {
	for _, flags := range [][]string{{"--timeout=600s"}, {"--timeout=3s"}, {"--timeout=3s", "--max-active=2"}} {
		site := harness.NewSite(binary)
		daemon := site.Start(append([]string{"run", "--cores=2"}, flags...)...).Ready()
		for i := range 6 {
			site.Drop(fmt.Sprint("hard", i, ".cnf"), generate.Hopeless(uint64(i)).DIMACS())
		}
		time.Sleep(500 * time.Millisecond)
		began, sum := time.Now(), 0.0
		for i := range 20 {
			site.Drop(fmt.Sprint("easy", i, ".cnf"), generate.Random(uint64(i), 3, 100, 426).DIMACS())
		}
		for i := range 20 {
			site.Await(fmt.Sprint("easy", i, ".cnf"))
			sum += time.Since(began).Seconds()
		}
		fmt.Printf("%v: mean time to answer %.2f s, the last after %.2f s\n", flags, sum/20, time.Since(began).Seconds())
		daemon.Stop()
	}
}

func parse(binary string) {
	for _, megabytes := range []int{100, 1000} {
		path, random := filepath.Join(filepath.Dir(binary), "large.cnf"), rand.New(rand.NewPCG(1, 1))
		file, variables, clauses := harness.Get(os.Create(path)), 10_000*megabytes, 43_000*megabytes
		out := bufio.NewWriter(file)
		_, _ = fmt.Fprintf(out, "p cnf %d %d\n", variables, clauses)
		literal := func() int { return (1 + random.IntN(variables)) * (1 - 2*random.IntN(2)) }
		for range clauses {
			_, _ = fmt.Fprintln(out, literal(), literal(), literal(), 0)
		}
		harness.Must(out.Flush())
		size := float64(harness.Get(file.Stat()).Size())
		var ours, peer []float64
		var held int64
		for range 3 {
			peer = append(peer, shell(".", "wc -w "+path))
			ours = append(ours, timed(func() {
				formula := harness.Get(dimacs.Read(io.NewSectionReader(file, 0, 1<<62), dimacs.Options{}))
				held = formula.Size()
				formula.Close()
			}))
		}
		var usage syscall.Rusage
		harness.Must(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		fmt.Printf("%.0f MB in %.2f s; wc -w %.2f s; ratio %.2f; the clean copy and this process's peak are %.2f times the file\n",
			size/1e6, median(ours), median(peer), median(ours)/median(peer), float64(held+usage.Maxrss<<10)/size)
		file.Close()
	}
}

// folder times each half of a folder after training on the other half. cadical
// gets clean, unpacked copies, as it rejects some of the originals.
func folder(binary string) {
	files := formulasIn(folderArgument())
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
	sites := []harness.Site{harness.NewSite(binary), harness.NewSite(binary)}
	for _, name := range []string{"half0", "half1", "clean"} {
		harness.Must(os.Mkdir(sites[0].Path(name), 0o777))
	}
	for i, path := range files {
		text, name := harness.Get(os.ReadFile(path)), fmt.Sprintf("%05d.cnf", i)
		harness.Must(os.WriteFile(sites[0].Path(fmt.Sprint("half", 2*i/len(files)), name), text, 0o666))
		formula := harness.Get(dimacs.Read(strings.NewReader(string(text)), dimacs.Options{}))
		harness.Must(os.WriteFile(sites[0].Path("clean", name), harness.Get(io.ReadAll(harness.Get(formula.Open()))), 0o666))
		formula.Close()
	}
	peer := shell(sites[0].Path("clean"), "ls | xargs -P2 -n1 cadical -q -t 5")
	var cold, warm float64
	for i, site := range sites {
		run := func(half int) float64 {
			return once(site, "--cores=2", "--timeout=5s", "--cache=false", "--settle=0", "--watch", sites[0].Path(fmt.Sprint("half", half)))
		}
		cold += run(i)
		warm += run(1 - i)
	}
	fmt.Printf("%d files on two cores: warm %.1f s, cold %.1f s; xargs %.1f s; ratios %.2f and %.2f\n", len(files), warm, cold, peer, warm/peer, cold/peer)
}
