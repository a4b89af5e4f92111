// Command soak feeds a daemon mixed jobs, with bad solvers beside the good ones.
// It kills the daemon now and then during the first half, and watches its memory,
// descriptors and threads during the second. It fails on a lost or wrong result,
// a stray process, or growth. With -servers it soaks a cluster instead.
//
// May import: internal/results, internal/testkit/..., tools/internal/harness
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/tools/internal/harness"
)

const wave = 500

var badSolvers = map[string]string{
	"crasher": `kill -SEGV $$`,
	"babbler": `exec yes babble`,
	"liar":    `printf 's SATISFIABLE\nv 1 0\n'; exit 10`,
	"sleeper": `sleep 1000`,
	"forker":  `(setsid sh -c 'while :; do :; done' &); sleep 1000`,
}

type job struct {
	formula generate.Formula
	allowed []results.Status
}

func makeJob(random *rand.Rand, number int) (text []byte, j job) {
	switch kind := random.IntN(1000); {
	case kind < 2:
		j = job{generate.Hopeless(0), []results.Status{results.Timeout}}
	case kind < 40:
		return []byte("p cnf 2 1\n1 two 0\n"), job{allowed: []results.Status{results.Rejected}}
	case kind < 60:
		j = job{generate.Random(random.Uint64(), 3, 300, 1000), []results.Status{results.Sat}}
	default:
		seed := random.Uint64()
		if kind < 200 {
			seed = uint64(number % 50) // seen before
		}
		j = job{generate.Random(seed, 3, 10, 48), []results.Status{results.Unsat}}
		if j.formula.BruteForce() {
			j.allowed[0] = results.Sat
		}
	}
	return j.formula.DIMACS(), j
}

func check(site harness.Site, name string, j job) {
	r := site.Await(name)
	if !slices.Contains(j.allowed, r.Status) {
		log.Fatalf("%s should be %v: %+v", name, j.allowed, r)
	}
	if r.Status == results.Sat {
		words := strings.Fields(string(harness.Get(os.ReadFile(site.Path("results", name+".sol")))))
		if !j.formula.SatisfiedBy(func(v int) bool { return slices.Contains(words, strconv.Itoa(v)) }) {
			log.Fatalf("%s has a wrong model", name)
		}
	}
}

func settings() string {
	text := "timeout = '1s'\nmax-output = '1MB'\nkeep-jobs = 5000\n"
	for name, script := range badSolvers {
		text += fmt.Sprintf("[[solver]]\nname = %q\ncommand = ['sh', '-c', %q]\n", name, script)
	}
	// The learner soon drops the bad solvers, so one folder makes sure that they keep running.
	return text + "[[folder]]\npath = 'rough'\nsolvers = ['gophersat', 'walk', 'crasher', 'babbler', 'sleeper', 'forker']\n"
}

func main() {
	jobs, seed := flag.Int("jobs", 50_000, "how many"), flag.Uint64("seed", 1, "of the jobs and the kills")
	servers := flag.String("servers", "", "soak a cluster on three NATS servers: `installed` or current")
	faults := flag.Int("faults", 20, "how often one of the -servers is killed or paused")
	flag.Parse()
	folder, binary := harness.Build()
	random := rand.New(rand.NewPCG(*seed, 0))
	log.Println("working in", folder, "which is kept if the soak fails")
	if *servers == "" {
		soakDaemon(harness.NewSite(binary), *jobs, random)
	} else {
		soak := serverSoak{program: harness.Get(serverProgram(*servers)), jobs: *jobs, faults: *faults, resume: 30 * time.Second, random: random, logf: log.Printf}
		harness.Must(soak.run(binary))
	}
	harness.Must(os.RemoveAll(folder))
}

func soakDaemon(site harness.Site, jobs int, random *rand.Rand) {
	harness.Must(os.Setenv("SOAK_SITE", site.Folder))
	harness.Must(os.WriteFile(site.Path("satfolio.toml"), []byte(settings()), 0o666))
	harness.Must(os.Mkdir(site.Path("inbox", "rough"), 0o777))

	began, kills, daemon := time.Now(), 0, site.Start("run").Ready()
	var samples []harness.Usage
	for done := 0; done < jobs; done += wave {
		pending := map[string]job{}
		for number := done; number < done+wave; number++ {
			name := fmt.Sprintf("%s%d.cnf", []string{"rough/", "", "", ""}[number%4], number)
			text, j := makeJob(random, number)
			site.Drop(name, text)
			pending[name] = j
		}
		if done < jobs/2 {
			time.Sleep(time.Duration(random.IntN(1000)) * time.Millisecond)
			harness.Must(daemon.Process.Kill())
			_ = daemon.Wait()
			awaitNoStrays(site)
			kills, daemon = kills+1, site.Start("run").Ready()
		}
		for name, j := range pending {
			check(site, name, j)
		}
		for name := range pending {
			harness.Must(os.Remove(site.Path("inbox", name)))
		}
		if done >= jobs/2 {
			samples = append(samples, daemon.Usage())
		}
		if (done/wave+1)%10 == 0 {
			log.Printf("%d jobs, %d kills, %+v", done+wave, kills, daemon.Usage())
		}
	}
	daemon.Stop()
	awaitNoStrays(site)
	if len(samples) >= 8 {
		compare(samples[len(samples)/4:len(samples)/2], samples[len(samples)*3/4:])
	}
	log.Printf("%d jobs and %d kills in %v: none lost, none wrong, no stray process", jobs, kills, time.Since(began).Round(time.Second))
}

func awaitNoStrays(site harness.Site) {
	for deadline := time.Now().Add(2 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		strays := testkit.Processes(func(_ testkit.Process, environment []byte) bool {
			return bytes.Contains(environment, []byte("SOAK_SITE="+site.Folder))
		})
		if len(strays) == 0 {
			return
		}
		if time.Now().After(deadline) {
			log.Fatalf("alive after 2 s: %+v", strays)
		}
	}
}

func compare(earlier, later []harness.Usage) {
	for name, read := range map[string]func(harness.Usage) float64{
		"MB":          func(u harness.Usage) float64 { return u.MB },
		"descriptors": func(u harness.Usage) float64 { return float64(u.Descriptors) },
		"threads":     func(u harness.Usage) float64 { return float64(u.Threads) },
	} {
		median := func(samples []harness.Usage) float64 {
			var values []float64
			for _, u := range samples {
				values = append(values, read(u))
			}
			return slices.Sorted(slices.Values(values))[len(values)/2]
		}
		log.Printf("%s: %.0f, later %.0f", name, median(earlier), median(later))
		if median(later) > 1.2*median(earlier)+8 {
			log.Fatalf("the daemon's %s grow", name)
		}
	}
}
