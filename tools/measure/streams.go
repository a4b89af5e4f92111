package main

// One tool's formulas, beside the solver that $PEER names, or cadical.

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"satfolio/tools/internal/harness"
)

const streamLimit = 10

func peer() string { return cmp.Or(os.Getenv("PEER"), "cadical") }

// hide links files into a new folder of a site, under names that say nothing.
func hide(site harness.Site, folder string, files []string) (names []string) {
	harness.Must(os.MkdirAll(site.Path(folder), 0o777))
	for i, file := range files {
		names = append(names, fmt.Sprintf("%05d.cnf", i))
		harness.Must(os.Symlink(harness.Get(filepath.Abs(file)), site.Path(folder, names[i])))
	}
	return names
}

func shuffledStream() []string {
	files := formulasIn(folderArgument())
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
	return files
}

// drop gives a whole stream at once to a new daemon with default settings.
func drop(binary string) {
	site := harness.NewSite(binary)
	names := hide(site, "inbox", shuffledStream())
	theirs := shell(site.Folder, fmt.Sprintf("ls inbox/* | xargs -P2 -n1 sh -c 'ulimit -t %d; %s -q -n $0' >answers", streamLimit, peer()))
	ours := timed(func() {
		harness.Must(site.Start("run", "--once", "--follow-symlinks", "--cores=2", fmt.Sprint("--timeout=", streamLimit, "s")).Wait())
	})
	answers := len(slices.DeleteFunc(names, func(name string) bool { return !site.Await(name).Status.Answered() }))
	fmt.Printf("%d answers in %.1f s; xargs %d in %.1f s; ratio %.2f\n", answers, ours, linesIn(site.Path("answers")), theirs, ours/theirs)
}

func linesIn(path string) (lines int) {
	for _, b := range harness.Get(os.ReadFile(path)) {
		if b == '\n' {
			lines++
		}
	}
	return lines
}

// taught runs `learn` on half of a stream, and then takes PAR2 on the other half. All of it is on one core.
func taught(binary string) {
	site, files := harness.NewSite(binary), shuffledStream()
	hide(site, "past", files[:len(files)/2])
	names := hide(site, "inbox", files[len(files)/2:])
	limit := fmt.Sprint("--timeout=", streamLimit, "s")
	learn := exec.Command(binary, "learn", "past", "--for=3m", "--cores=1", limit, "--config=satfolio.toml", "--state=state")
	learn.Dir = site.Folder
	fmt.Printf("%s", harness.Get(learn.Output()))

	ours, theirs := once(site, "--follow-symlinks", "--cores=1", "--max-active=1", limit), 0.0
	for _, name := range names {
		if r := site.Await(name); !r.Status.Answered() {
			ours += 2*streamLimit - r.WallSeconds
		}
		if seconds, code := cpuOfCall(site, "sh", "-c", fmt.Sprintf("ulimit -t %d; exec %s -q inbox/%s", streamLimit, peer(), name)); code == 10 || code == 20 {
			theirs += seconds
		} else {
			theirs += 2 * streamLimit
		}
	}
	fmt.Printf("PAR2 on the other %d: %.2f; %s %.2f; ratio %.2f\n", len(names), ours/float64(len(names)), peer(), theirs/float64(len(names)), ours/theirs)
}

// cpuOfCall runs a command, and counts the CPU time of the children that it waited for too.
func cpuOfCall(site harness.Site, words ...string) (seconds float64, code int) {
	command := exec.Command(words[0], words[1:]...)
	command.Dir = site.Folder
	if err := command.Run(); command.ProcessState == nil {
		harness.Must(err)
	}
	return (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds(), command.ProcessState.ExitCode()
}

// call compares single calls, each with an empty state, on the formulas that take the peer at most $LONGEST seconds.
func call(binary string) {
	longest := 0.2
	_, _ = fmt.Sscan(os.Getenv("LONGEST"), &longest) // it may be unset
	var ratios []float64
	for _, file := range formulasIn(folderArgument()) {
		site, file := harness.NewSite(binary), harness.Get(filepath.Abs(file))
		theirs, code := cpuOfCall(site, "timeout", "--foreground", fmt.Sprint(2*longest), peer(), "-q", file)
		if (code == 10 || code == 20) && theirs <= longest {
			ours, _ := cpuOfCall(site, binary, "-q", file, "--config=satfolio.toml", "--state=state")
			ratios = append(ratios, ours/theirs)
		}
	}
	fmt.Printf("CPU over %s's on %d formulas: median %.2f, at most %.2f\n", peer(), len(ratios), median(ratios), slices.Max(ratios))
}
