package proc

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// cleanupHelper is a process that kills what is left of every run when this
// process ends, however it ends. Pdeathsig covers a run's first process but not
// its children. The helper learns of the end when its standard input closes.
type cleanupHelper struct {
	pipe   io.WriteCloser
	folder string // temporary, and removed by the helper
	ended  chan struct{}
}

// tempFolder is absolute, because a wrapper script may change its directory.
func tempFolder(tag string) string {
	folder := filepath.Join(os.TempDir(), "satfolio-"+tag)
	if absolute, err := filepath.Abs(folder); err == nil {
		return absolute
	}
	return folder
}

func startCleanupHelper(tag, cgroups string) (*cleanupHelper, error) {
	command := &exec.Cmd{
		Path: self, Args: []string{ChildPrefix + guardRole, tag, cgroups},
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	pipe, err := command.StdinPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("starting the helper that cleans up after solvers: %w", err)
	}
	h := &cleanupHelper{pipe: pipe, folder: tempFolder(tag), ended: make(chan struct{})}
	go func() {
		_ = command.Wait()
		close(h.ended)
	}()
	return h, nil
}

// tell reports that a run's session began (+) or ended (-).
func (h *cleanupHelper) tell(change byte, leader int) {
	_, _ = fmt.Fprintf(h.pipe, "%c%d\n", change, leader)
}

func (h *cleanupHelper) gone() bool {
	select {
	case <-h.ended:
		return true
	default:
		return false
	}
}

func (h *cleanupHelper) close() {
	h.pipe.Close()
	<-h.ended
}

// guard is the helper's whole life.
func guard(reports io.Reader, tag, cgroups string) {
	signal.Ignore(syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP)
	runs := newTracker(tag)
	for lines := bufio.NewScanner(reports); lines.Scan(); {
		if leader, _ := strconv.Atoi(lines.Text()); leader > 0 {
			runs.sessions[leader] = tag
		} else {
			delete(runs.sessions, -leader)
		}
	}
	// No run is live in this tracker, so each look kills all that it finds. Two in
	// a row must find nothing, as one can miss a process that is just being forked.
	for deadline, quiet := time.Now().Add(5*time.Second), 0; time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		runs.scan()
		quiet++
		for pid, owner := range runs.owners {
			if strings.HasPrefix(owner, tag) {
				if stat, ok := readStat(pid); ok && (stat.state != 'Z' || stat.threads > 1) {
					quiet = 0
				}
			}
		}
		if quiet >= 2 && (len(runs.blank) == 0 || quiet >= 50) {
			break
		}
	}
	if cgroups != "" {
		folders, _ := filepath.Glob(cgroupFolder(strings.ReplaceAll(cgroups, `\`, `\\`), tag+".*"))
		for _, folder := range folders {
			cgroup(folder).remove()
		}
	}
	_ = os.RemoveAll(tempFolder(tag))
}
