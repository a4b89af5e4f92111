// Package bench races satfolio against each solver alone, on a folder of formulas.
// Every contender is a real process, started as a user would start it.
//
// May import: configs, solvers, internal/folder/inbox, internal/formula/dimacs, internal/prepare, internal/results,
// internal/scheduler, internal/view/eventlog
package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"satfolio/configs"
	"satfolio/internal/folder/inbox"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/prepare"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
	"satfolio/solvers"
)

// The contenders besides single solvers.
const (
	Parallel = "parallel"
	Cold     = "cold"
	Warm     = "warm"
)

// Options describe a benchmark.
type Options struct {
	Folder   string
	Settings *configs.Settings
	// Only, if not empty, names the contenders to run.
	Only []string
	// Orders is how many shuffled orders the cold and warm runs are repeated in.
	Orders   int
	Progress io.Writer
}

// Contender is one row of the outcome. With several orders its figures are means.
type Contender struct {
	Name   string  `json:"name"`
	Solved float64 `json:"solved"`
	// PAR2 counts an unsolved formula as twice the limit.
	PAR2 float64 `json:"par2"`
	// MeanSeconds counts it as the limit.
	MeanSeconds float64 `json:"mean_seconds"`
	// Overhead is the part of all CPU time that was spent outside solvers.
	Overhead float64 `json:"overhead"`
	// Seconds has an entry for each formula and order, and is negative where unsolved.
	Seconds []float64 `json:"seconds"`
}

// Outcome is what was measured.
type Outcome struct {
	Files      []string    `json:"files"`
	Limit      float64     `json:"limit_seconds"`
	Contenders []Contender `json:"contenders"`
	// VirtualBest has, for each formula, the time of the fastest member that ran alone.
	VirtualBest *Contender `json:"virtual_best,omitempty"`
	Folders     []Folder   `json:"folders,omitempty"`
}

type bench struct {
	Options
	scratch string
	files   []string
	answers map[string]results.Status
}

// Run measures one contender after the other, on one core.
func Run(ctx context.Context, options Options) (*Outcome, error) {
	setup, err := scheduler.NewSetup(options.Settings)
	if err != nil {
		return nil, err
	}
	b := &bench{Options: options, answers: map[string]results.Status{}}
	if b.scratch, err = os.MkdirTemp("", "satfolio-bench-"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(b.scratch)
	roster := setup.Solvers()
	portfolios := []string{Parallel, Cold, Warm}
	names := slices.Concat(scheduler.Names(roster), portfolios)
	for _, name := range options.Only {
		if slices.Contains(names, name) {
			continue
		}
		outsider, err := scheduler.FindMembers(options.Settings, []string{name})
		if err != nil {
			return nil, fmt.Errorf("--only names %q, but the contenders are %s (%w)", name, strings.Join(names, ", "), err)
		}
		roster = append(roster, outsider...)
		names = slices.Concat(scheduler.Names(roster), portfolios)
	}
	if err := b.findFormulas(); err != nil {
		return nil, err
	}
	outcome := &Outcome{Files: b.files, Limit: options.Settings.Timeout.Seconds()}
	for i, name := range names {
		if len(options.Only) > 0 && !slices.Contains(options.Only, name) {
			continue
		}
		b.say("running %s on %d formulas", name, len(b.files))
		contender := Contender{Name: name}
		if i < len(roster) {
			contender.Seconds, err = b.alone(ctx, roster[i])
		} else {
			err = b.portfolio(ctx, &contender)
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		contender.score(len(b.files), outcome.Limit)
		if outcome.Contenders = append(outcome.Contenders, contender); i < len(roster) {
			outcome.improveVirtualBest(contender)
		}
	}
	outcome.scoreFolders(options.Folder)
	return outcome, nil
}

func (b *bench) say(format string, args ...any) {
	_, _ = fmt.Fprintln(b.Progress, eventlog.Printable(fmt.Sprintf(format, args...)))
}

// findFormulas leaves out repeats, since a warm run must not have seen what it is measured on.
func (b *bench) findFormulas() error {
	seen := map[string]bool{}
	paths, err := inbox.Formulas(b.Folder)
	for _, path := range paths {
		formula, err := dimacs.ReadFile(path, scheduler.ReadOptions(b.Settings))
		if err != nil {
			b.say("leaving out %s: %v", path, err)
			continue
		}
		if formula.Close(); !seen[formula.Digest] {
			seen[formula.Digest], b.files = true, append(b.files, path)
		}
	}
	if err == nil && len(b.files) < 2 {
		err = fmt.Errorf("%s holds fewer than two different formulas", b.Folder)
	}
	return err
}

func (b *bench) agree(file string, status results.Status) error {
	if earlier, known := b.answers[file]; known && earlier != status {
		return fmt.Errorf("it calls %s %s, and an earlier contender %s", file, status, earlier)
	}
	b.answers[file] = status
	return nil
}

// alone runs a solver as a shell loop would, with its default settings. It is
// given the clean copy for nothing, since most choke on some real files.
func (b *bench) alone(ctx context.Context, solver *solvers.Solver) (seconds []float64, err error) {
	launcher := solvers.NewLauncher()
	defer launcher.Close()
	one := func(file string) (float64, error) {
		formula, err := dimacs.ReadFile(file, scheduler.ReadOptions(b.Settings))
		if err != nil {
			return 0, err
		}
		defer formula.Close()
		crew := prepare.NewCrew(launcher, formula, nil)
		defer crew.Close()
		run, err := crew.Start(solver, solvers.RunOptions{Default: true, Seed: 1})
		if err != nil {
			return 0, err
		}
		defer run.Close()
		outcome := run.Advance(ctx, b.Settings.Timeout)
		if step := outcome.CPU; outcome.Status == solvers.Prepared && step < b.Settings.Timeout {
			outcome = run.Advance(ctx, b.Settings.Timeout-step)
			outcome.CPU += step
		}
		if status, answered := map[solvers.Status]results.Status{solvers.Satisfiable: results.Sat, solvers.Unsatisfiable: results.Unsat}[outcome.Status]; answered {
			return outcome.CPU.Seconds(), b.agree(file, status)
		}
		return -1, nil
	}
	seconds = make([]float64, len(b.files))
	for i := 0; i < len(b.files) && err == nil && ctx.Err() == nil; i++ {
		seconds[i], err = one(b.files[i])
	}
	return seconds, err
}

// portfolio measures the daemon. A warm run is trained on one half of the files
// and measured on the other, and then the other way round.
func (b *bench) portfolio(ctx context.Context, c *Contender) error {
	var inside, total float64
	for order := range map[bool]int{true: 1, false: b.Orders}[c.Name == Parallel] {
		seed := uint64(b.Settings.Seed) + uint64(order)
		shuffled := rand.New(rand.NewPCG(seed, 0)).Perm(len(b.files))
		type part struct{ training, measured []int }
		parts := []part{{nil, shuffled}}
		if half := len(shuffled) / 2; c.Name == Warm {
			parts = []part{{shuffled[:half], shuffled[half:]}, {shuffled[half:], shuffled[:half]}}
		}
		seconds := make([]float64, len(b.files))
		for i, p := range parts {
			flags := []string{"--state", filepath.Join(b.scratch, fmt.Sprint(c.Name, order, i)), "--seed", fmt.Sprint(seed), "--policy", b.Settings.Policy}
			if c.Name == Parallel {
				flags[len(flags)-1] = Parallel
			}
			if _, _, err := b.daemon(ctx, p.training, flags, make([]float64, len(b.files))); err != nil {
				return err
			}
			solving, all, err := b.daemon(ctx, p.measured, flags, seconds)
			if err != nil {
				return err
			}
			inside, total = inside+solving, total+all
		}
		c.Seconds = append(c.Seconds, seconds...)
	}
	c.Overhead = 1 - inside/total
	return nil
}

// daemon runs `satfolio run --once` on some files, one at a time in the given
// order. It fills in their times, and returns the CPU time of the solvers and of all.
func (b *bench) daemon(ctx context.Context, files []int, flags []string, seconds []float64) (solving, total float64, err error) {
	if len(files) == 0 {
		return 0, 0, nil
	}
	watch, err := os.MkdirTemp(b.scratch, "in")
	for place, i := range files {
		target, absErr := filepath.Abs(b.files[i])
		err = errors.Join(err, absErr, os.Symlink(target, filepath.Join(watch, fmt.Sprintf("%07d.cnf", place))))
	}
	if err != nil {
		return 0, 0, err
	}
	s := b.Settings
	command := exec.CommandContext(ctx, "/proc/self/exe", append(slices.Concat([]string{"run"}, flags), "--once", "--watch", watch, "--out", watch+"-out", "--follow-symlinks",
		"--answered=keep", "--settle=0", "--cores=1", "--max-active=1", "--idle-learning=0", "--cache=false", "--log-level=error", "--config", s.File,
		"--timeout", s.Timeout.String(), "--solvers", strings.Join(s.Solvers, ","), "--objective", s.Objective, fmt.Sprint("--relaxed=", s.Relaxed))...)
	command.Args[0], command.Stderr = os.Args[0], b.Progress
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
	began := time.Now()
	if err := command.Run(); err != nil {
		return 0, 0, err
	}
	elapsed, outcomes := time.Since(began).Seconds(), make([]results.Result, len(files))
	for place := range files {
		text, err := os.ReadFile(filepath.Join(watch+"-out", fmt.Sprintf("%07d.cnf.json", place)))
		if err = errors.Join(err, json.Unmarshal(text, &outcomes[place])); err != nil {
			return 0, 0, err
		}
		solving, elapsed = solving+outcomes[place].CPUSeconds, elapsed-outcomes[place].WallSeconds
	}
	for place, r := range outcomes {
		// What lies between the jobs, such as start-up and writing results, is shared out.
		if seconds[files[place]] = -1; r.Status.Answered() {
			seconds[files[place]] = r.WallSeconds + elapsed/float64(len(files))
			err = errors.Join(err, b.agree(b.files[files[place]], r.Status))
		}
	}
	return solving, (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds(), err
}
