package proc

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// cgroup is the folder of a run's cgroup v2. It needs no controller: the list
// of processes and their CPU time are always there.
type cgroup string

// currentCgroup returns the folder of this process's cgroup v2, if it has one.
func currentCgroup() string {
	memberships, _ := os.ReadFile("/proc/self/cgroup")
	_, own, found := strings.Cut("\n"+string(memberships), "\n0::")
	own, _, _ = strings.Cut(own, "\n")
	for _, mount := range []string{"/sys/fs/cgroup", "/sys/fs/cgroup/unified"} {
		var system unix.Statfs_t
		if folder := filepath.Join(mount, own); found && unix.Statfs(folder, &system) == nil && system.Type == unix.CGROUP2_SUPER_MAGIC {
			return folder
		}
	}
	return ""
}

// delegatedCgroup returns this process's cgroup if it is ours to divide, which
// systemd marks by an attribute or by giving it to the service's user.
func delegatedCgroup() string {
	folder := currentCgroup()
	var stat unix.Stat_t
	if unix.Stat(folder, &stat) != nil {
		return ""
	}
	marked := func(attribute string) bool { _, err := unix.Getxattr(folder, attribute, nil); return err == nil }
	if delegated := marked("user.delegate") || marked("trusted.delegate") || stat.Uid != 0 && int(stat.Uid) == os.Geteuid(); delegated && canStartInCgroup(folder) {
		return folder
	}
	return ""
}

// canStartInCgroup tries clone3, which old kernels and some sandboxes refuse,
// on a program that cannot exist: only a child that was created gets to miss it.
func canStartInCgroup(parent string) bool {
	group, fd, err := makeCgroup(parent, "probe-"+strconv.Itoa(os.Getpid()))
	if err != nil {
		return false
	}
	defer group.remove()
	defer unix.Close(fd)
	_, err = syscall.ForkExec(os.DevNull+"/probe", nil, &syscall.ProcAttr{Sys: &syscall.SysProcAttr{UseCgroupFD: true, CgroupFD: fd}})
	return errors.Is(err, syscall.ENOTDIR)
}

func cgroupFolder(parent, tag string) string { return filepath.Join(parent, "run-"+tag) }

func makeCgroup(parent, tag string) (group cgroup, fd int, err error) {
	folder := cgroupFolder(parent, tag)
	if err := os.Mkdir(folder, 0o755); err != nil {
		return "", 0, err
	}
	if fd, err = unix.Open(folder, unix.O_PATH|unix.O_CLOEXEC, 0); err != nil {
		_ = os.Remove(folder)
	}
	return cgroup(folder), fd, err
}

func (c cgroup) words(file string) []string {
	text, _ := os.ReadFile(filepath.Join(string(c), file))
	return strings.Fields(string(text))
}

func (c cgroup) processes() []int { return numbers(c.words("cgroup.procs")) }

func (c cgroup) cpu() time.Duration {
	if values := numbers(c.words("cpu.stat")); len(values) > 0 {
		return time.Duration(values[0]) * time.Microsecond // usage_usec comes first
	}
	return 0
}

// remove kills what is in the cgroup and waits, for a while, until it can go.
func (c cgroup) remove() {
	for range 1000 {
		if err := unix.Rmdir(string(c)); !errors.Is(err, unix.EBUSY) {
			return
		}
		for _, pid := range c.processes() {
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
		time.Sleep(time.Millisecond)
	}
}
