package proc

import (
	"maps"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"
)

// SIGSTOP cannot be caught. So while there are trees, a minder process looks now and then
// whether this one is stopped, and stops them too. Tree.Usage notices that afterwards.
const (
	// minderAfter spares a short call the cost of another process.
	minderAfter = 500 * time.Millisecond
	// minderStays spares the next job of a stream the cost of starting it again.
	minderStays = time.Second
	mindEvery   = 250 * time.Millisecond
	// minderOnly begins the tag of a run that cannot fork, so that no Supervisor's tracker claims it.
	minderOnly = "lone-"
)

// live are the trees of every Supervisor.
var live = roll{tags: map[*Tree]string{}}

// roll lists trees, and keeps the minder informed of them.
type roll struct {
	mutex  sync.Mutex
	tags   map[*Tree]string
	due    *time.Timer
	minder *helper
}

func (r *roll) all() []*Tree {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	trees := slices.Collect(maps.Keys(r.tags))
	if r.minder != nil {
		trees = append(trees, r.minder.tree)
	}
	return trees
}

// announce lets the minder find a run by its tag, as this process may be stopped before it learns the run's id.
func (r *roll) announce(tag string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.tell(0, tag)
}

func (r *roll) add(t *Tree, tag string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.tags[t] = tag; len(r.tags) == 1 {
		r.plan(minderAfter, r.startMinder)
	}
	r.tell(t.pid, tag)
}

func (r *roll) remove(t *Tree) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.tell(-t.pid, r.tags[t])
	if delete(r.tags, t); len(r.tags) == 0 {
		r.plan(minderStays, r.dismissMinder)
	}
}

// plan replaces whatever was due.
func (r *roll) plan(after time.Duration, change func()) {
	if r.due != nil {
		r.due.Stop()
	}
	r.due = time.AfterFunc(after, change)
}

// dismissMinder ends one that has no tree to mind.
func (r *roll) dismissMinder() {
	motion.RLock()
	defer motion.RUnlock()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.tags) == 0 {
		r.endMinder()
	}
}

func (r *roll) endMinder() {
	if r.minder != nil {
		_ = syscall.Kill(r.minder.tree.pid, syscall.SIGKILL)
		r.minder.close()
		r.minder = nil
	}
}

func (r *roll) tell(leader int, tag string) {
	if r.minder != nil {
		_ = r.minder.pipe.SetWriteDeadline(time.Now().Add(mindEvery)) // someone may have stopped the minder
		r.minder.tell(leader, tag)
	}
}

// startMinder may fail without a word: the runs do not depend on it.
func (r *roll) startMinder() {
	motion.RLock()
	defer motion.RUnlock()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.tags) == 0 || r.minder != nil && !r.minder.tree.HasExited() {
		return
	}
	r.endMinder()
	r.minder, _ = startHelper([]string{ChildPrefix + minderName}, []string{"GOMAXPROCS=1"}, syscall.SIGKILL)
	for tree, tag := range r.tags {
		r.tell(tree.pid, tag)
	}
}

// mind is the minder's whole life.
func mind() {
	runs := newTracker(minderName) // no tag begins so, and so it kills nothing
	go func() {
		for range time.Tick(mindEvery) {
			if parent, _ := readStat(os.Getppid()); parent.state == 'T' {
				for pid := range runs.scan() {
					_ = syscall.Kill(pid, syscall.SIGSTOP)
				}
			}
		}
	}()
	hear(func(leader int, tag string) {
		if leader >= 0 {
			runs.add(leader, tag)
		} else {
			runs.forget(-leader, tag)
		}
	})
}
