// Command record runs members one by one on every formula below some folders, and
// prints a JSON line for each formula: an observation with all the runs, and its path as the id.
// A member may have a shorter limit of its own. A step that changes nothing ends its
// member's run, as it does beside the plain solver.
//
//	go run ./tools/record -limit 5s -members cadical,walk=1s,symmetry+cadical FOLDER... >times.jsonl
//
// May import: configs, learner, portfolio, solvers, internal/folder/inbox, internal/formula/dimacs, internal/prepare,
// internal/scheduler
package main

import (
	"context"
	"encoding/json"
	"flag"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"satfolio/configs"
	"satfolio/internal/folder/inbox"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/prepare"
	"satfolio/internal/scheduler"
	"satfolio/learner"
	"satfolio/portfolio"
	"satfolio/solvers"
)

type recorder struct {
	launcher *solvers.Launcher
	members  []*solvers.Solver
	limits   []time.Duration
	limit    time.Duration
}

func main() {
	r := recorder{launcher: solvers.NewLauncher()}
	defer r.launcher.Close()
	flag.DurationVar(&r.limit, "limit", 5*time.Second, "CPU time for a run")
	members := flag.String("members", "cadical", "NAME or NAME=LIMIT, with commas between")
	flag.Parse()
	for entry := range strings.SplitSeq(*members, ",") {
		must(r.add(entry))
	}
	var group errgroup.Group
	var printing sync.Mutex
	group.SetLimit(runtime.NumCPU())
	for _, folder := range flag.Args() {
		must(filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && inbox.IsFormula(entry.Name()) {
				group.Go(func() error {
					o, err := r.observe(path)
					if err != nil {
						return err
					}
					printing.Lock()
					defer printing.Unlock()
					return json.NewEncoder(os.Stdout).Encode(o)
				})
			}
			return err
		}))
	}
	must(group.Wait())
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func (r *recorder) add(entry string) error {
	name, own, hasOwn := strings.Cut(entry, "=")
	found, err := solvers.FindMembers([]string{name}, nil, nil)
	limit := r.limit
	if hasOwn && err == nil {
		limit, err = time.ParseDuration(own)
	}
	r.members, r.limits = append(r.members, found...), append(r.limits, limit)
	return err
}

func (r *recorder) observe(path string) (learner.Observation, error) {
	o := learner.Observation{ID: path, Limit: r.limit.Seconds()}
	formula, err := dimacs.ReadFile(path, dimacs.Options{})
	if err != nil {
		return o, err
	}
	defer formula.Close()
	o.Features = scheduler.FeaturesOf(formula)
	for i, member := range r.members {
		var rivals []*solvers.Solver
		if member.Step != nil {
			rivals = append(rivals, member.Base)
		}
		crew := prepare.NewCrew(r.launcher, formula, rivals)
		task := scheduler.TaskFor(r.members[i:i+1], configs.Terms{Timeout: r.limits[i]}, nil, 0)
		job := portfolio.NewJob(task, learner.Follow(learner.Schedule{{Solver: member.Name, Seconds: task.Limit}}, task), func(int, int) (portfolio.Run, error) {
			return crew.Start(member, solvers.RunOptions{Default: true, Seed: 1})
		})
		job.Solve(context.Background())
		o.Runs = append(o.Runs, job.Observation(path).Runs...)
		job.Close()
		crew.Close()
	}
	return o, nil
}
