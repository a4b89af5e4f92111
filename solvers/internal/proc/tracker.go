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

// census tells which run each process on the machine belongs to: by its
// session, its parent or its environment. Only new processes are examined.
type census struct {
	mutex    sync.Mutex
	prefix   string          // of the tags of this Supervisor's runs
	live     map[string]bool // the tags of runs that have not been released
	sessions map[int]string  // tags by the id of a run's first process
	owners   map[int]string  // tags by process id; empty for strangers
	// blank is since when a process has shown no environment. That is also how it
	// looks in the middle of an exec, so for a while it is examined again.
	blank map[int]time.Time
	taken time.Time
	sweep *time.Timer
}

// settling is how long an exec may take on a busy machine.
const settling = time.Second

func newCensus(prefix string) *census {
	return &census{prefix: prefix, live: map[string]bool{}, sessions: map[int]string{}, owners: map[int]string{}, blank: map[int]time.Time{}}
}

// enrol is called with leader 0 before a run starts, and again once it has.
func (c *census) enrol(leader int, tag string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.live[tag] = true; leader != 0 {
		c.sessions[leader], c.owners[leader] = tag, tag
	}
}

// withdraw ends a run. A child that was forking or in an exec just then is
// killed by a later look, so one is arranged.
func (c *census) withdraw(leader int, tag string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	delete(c.sessions, leader)
	delete(c.live, tag)
	if c.sweep != nil {
		c.sweep.Stop()
	}
	c.sweep = time.AfterFunc(settling/4, func() { c.take() })
}

// find returns a run's processes.
func (c *census) find(wanted string) (found []int) {
	for pid, tag := range c.take() {
		if tag == wanted {
			found = append(found, pid)
		}
	}
	return found
}

// take returns the tags of the processes of live runs, and kills those of the others.
func (c *census) take() map[int]string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	known := c.owners
	if time.Since(c.taken) > time.Second {
		// An id may have been reused since the last look.
		maps.DeleteFunc(known, func(pid int, tag string) bool { return tag == "" || !c.stillMember(pid, tag) })
	}
	c.owners, c.taken = make(map[int]string, len(known)), time.Now()
	members := map[int]string{}
	for _, pid := range numberedEntries("/proc") {
		tag := c.owner(pid, known)
		if since, isBlank := c.blank[pid]; tag != "" || !isBlank || time.Since(since) > settling {
			c.owners[pid] = tag
			delete(c.blank, pid)
		}
		if c.live[tag] {
			members[pid] = tag
		} else if strings.HasPrefix(tag, c.prefix) {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
	maps.DeleteFunc(c.blank, func(_ int, since time.Time) bool { return time.Since(since) > 2*settling })
	return members
}

// stillMember holds for the processes of a run that has been suspended all along.
func (c *census) stillMember(pid int, tag string) bool {
	stat, ok := readStat(pid)
	return ok && (stat.state == 'T' || c.sessions[stat.session] == tag)
}

func (c *census) owner(pid int, known map[int]string) string {
	if tag, ok := known[pid]; ok {
		return tag
	}
	stat, ok := readStat(pid)
	if !ok || pid == os.Getpid() {
		return ""
	}
	tag := c.sessions[stat.session]
	if tag == "" && stat.parent > 1 {
		tag = c.owner(stat.parent, known)
	}
	if tag == "" {
		environment, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/environ")
		const kernelThreads = 2 // their parent
		if _, noted := c.blank[pid]; err == nil && len(environment) == 0 && stat.parent != kernelThreads && !noted {
			c.blank[pid] = time.Now()
		}
		if at := bytes.LastIndex(environment, []byte(tagVariable+"=")); at >= 0 {
			value, _, _ := bytes.Cut(environment[at+len(tagVariable)+1:], []byte{0})
			tag = string(value)
		}
	}
	known[pid] = tag
	return tag
}
