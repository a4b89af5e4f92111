package proc

import (
	"bytes"
	"maps"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

// tagVariable marks a run's descendants even when they leave its session and
// lose their parent.
const tagVariable = "_SATFOLIO_RUN"

// tracker tells which run each process on the machine belongs to: by its
// session, its parent or its environment. Only new processes are examined.
type tracker struct {
	mutex    sync.Mutex
	prefix   string          // of the tags of this Supervisor's runs
	live     map[string]bool // the tags of runs that have not been released
	sessions map[int]string  // tags by the id of a run's first process
	owners   map[int]string  // tags by process id; empty for strangers
	// blank is since when a process has shown no environment. That is also how it
	// looks in the middle of an exec, so for a while it is examined again.
	blank   map[int]time.Time
	scanned time.Time
	sweep   *time.Timer
}

// settling is how long an exec may take on a busy machine.
const settling = time.Second

func newTracker(prefix string) *tracker {
	return &tracker{prefix: prefix, live: map[string]bool{}, sessions: map[int]string{}, owners: map[int]string{}, blank: map[int]time.Time{}}
}

// add is called with leader 0 before a run starts, and again once it has.
func (t *tracker) add(leader int, tag string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.live[tag] = true; leader != 0 {
		t.sessions[leader], t.owners[leader] = tag, tag
	}
}

func (t *tracker) forget(leader int, tag string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	delete(t.sessions, leader)
	delete(t.live, tag)
}

// remove ends a run. A child that was forking or in an exec just then is
// killed by a later look, so one is arranged.
func (t *tracker) remove(leader int, tag string) {
	t.forget(leader, tag)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.sweep != nil {
		t.sweep.Stop()
	}
	t.sweep = time.AfterFunc(settling/4, func() { t.scan() })
}

// find returns a run's processes.
func (t *tracker) find(wanted string) (found []int) {
	for pid, tag := range t.scan() {
		if tag == wanted {
			found = append(found, pid)
		}
	}
	return found
}

// scan returns the tags of the processes of live runs, and kills those of the others.
func (t *tracker) scan() map[int]string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	known := t.owners
	if time.Since(t.scanned) > time.Second {
		// An id may have been reused since the last look.
		maps.DeleteFunc(known, func(pid int, tag string) bool { return tag == "" || !t.stillMember(pid, tag) })
	}
	t.owners, t.scanned = make(map[int]string, len(known)), time.Now()
	members := map[int]string{}
	for _, pid := range numberedEntries("/proc") {
		tag := t.owner(pid, known)
		if since, isBlank := t.blank[pid]; tag != "" || !isBlank || time.Since(since) > settling {
			t.owners[pid] = tag
			delete(t.blank, pid)
		}
		if t.live[tag] {
			members[pid] = tag
		} else if strings.HasPrefix(tag, t.prefix) {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
	maps.DeleteFunc(t.blank, func(_ int, since time.Time) bool { return time.Since(since) > 2*settling })
	return members
}

// stillMember holds for the processes of a run that has been suspended all along.
func (t *tracker) stillMember(pid int, tag string) bool {
	stat, ok := readStat(pid)
	return ok && (stat.state == 'T' || t.sessions[stat.session] == tag)
}

func (t *tracker) owner(pid int, known map[int]string) string {
	if tag, ok := known[pid]; ok {
		return tag
	}
	stat, ok := readStat(pid)
	if !ok || pid == os.Getpid() {
		return ""
	}
	tag := t.sessions[stat.session]
	if tag == "" && stat.parent > 1 {
		tag = t.owner(stat.parent, known)
	}
	if tag == "" {
		environment, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/environ")
		const kernelThreads = 2 // their parent
		if _, noted := t.blank[pid]; err == nil && len(environment) == 0 && stat.parent != kernelThreads && !noted {
			t.blank[pid] = time.Now()
		}
		if at := bytes.LastIndex(environment, []byte(tagVariable+"=")); at >= 0 {
			value, _, _ := bytes.Cut(environment[at+len(tagVariable)+1:], []byte{0})
			tag = string(value)
		}
	}
	known[pid] = tag
	return tag
}
