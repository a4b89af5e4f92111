package solvers

import (
	"bytes"
	"maps"
	"os"
	"strconv"
	"sync"
	"time"
)

// tagVariable marks a run's descendants even when they leave its session and
// lose their parent.
const tagVariable = "_SATFOLIO_RUN"

// census tells which run each process on the machine belongs to: by its
// session, its parent or its environment. Only new processes are examined.
type census struct {
	mutex    sync.Mutex
	sessions map[int]string // tags by the id of a run's first process
	owners   map[int]string // tags by process id; empty for strangers
	taken    time.Time
}

func newCensus() *census {
	return &census{sessions: map[int]string{}, owners: map[int]string{}}
}

func (c *census) enrol(leader int, tag string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.sessions[leader], c.owners[leader] = tag, tag
}

func (c *census) withdraw(leader int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	delete(c.sessions, leader)
}

// find returns the processes whose tag is wanted.
func (c *census) find(wanted func(tag string) bool) []int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	known := c.owners
	if time.Since(c.taken) > time.Second {
		// An id may have been reused since the last look.
		maps.DeleteFunc(known, func(pid int, tag string) bool { return tag == "" || !c.stillMember(pid, tag) })
	}
	c.owners, c.taken = make(map[int]string, len(known)), time.Now()
	var found []int
	for _, pid := range numberedEntries("/proc") {
		tag := c.owner(pid, known)
		if c.owners[pid] = tag; tag != "" && wanted(tag) {
			found = append(found, pid)
		}
	}
	return found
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
		environment, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/environ")
		if at := bytes.LastIndex(environment, []byte(tagVariable+"=")); at >= 0 {
			value, _, _ := bytes.Cut(environment[at+len(tagVariable)+1:], []byte{0})
			tag = string(value)
		}
	}
	known[pid] = tag
	return tag
}
