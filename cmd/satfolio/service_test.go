package main

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestStopLeavesNoProcessAndNoJobIsLost(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["gophersat", "walk", "wrapper"]` + s.solver("wrapper", `trap '' TERM; sh -c '`+spin+`'; exit`))
	for i := range 3 {
		s.drop(fmt.Sprint(i, ".cnf"), hopeless(i))
	}
	p := s.serve()
	testkit.Eventually(t, "every job has its runs", func() bool { return len(s.children()) >= 12 })
	if p.stop(); len(s.children()) > 0 || s.has("0.cnf") {
		t.Fatalf("left behind: %+v", s.children())
	}
	s.once("--timeout=50ms")
	for i := range 3 {
		s.expect(fmt.Sprint(i, ".cnf"), results.Timeout)
	}
}

func TestSecondDaemonIsRefused(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	first := s.serve()
	s.fails(fmt.Sprintf("another satfolio daemon (process %d)", first.Process.Pid), "run")
	s.drop("a.cnf", easySat)
	s.await("a.cnf", results.Sat)
}

// notified returns a function that gives the next message to systemd.
func (s *site) notified() (receive func() string) {
	address := "@satfolio-test-" + rand.Text()
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: address})
	testkit.Must(s, err)
	s.Cleanup(func() { socket.Close() })
	testkit.Must(s, socket.SetReadDeadline(time.Now().Add(time.Minute)))
	s.env = append(s.env, "NOTIFY_SOCKET="+address)
	return func() string {
		buffer := make([]byte, 4096)
		n, err := socket.Read(buffer)
		testkit.Must(s, err)
		return string(buffer[:n])
	}
}

func TestNotifyMessages(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	receive := s.notified()
	await := func(prefix string) {
		for !strings.HasPrefix(receive(), prefix) {
		}
	}
	s.env = append(s.env, "WATCHDOG_USEC=300000")
	s.drop("a.cnf", hopeless(0))
	p := s.start("run")
	if first := receive(); first != "READY=1" {
		t.Fatalf("the first message is %q", first)
	}
	await("STATUS=1 jobs waiting or running")
	for range 3 {
		await("WATCHDOG=1")
	}
	p.signal(syscall.SIGHUP)
	await("RELOADING=1")
	await("READY=1")
	testkit.Must(t, p.Process.Signal(os.Interrupt))
	await("STOPPING=1")
	testkit.Must(t, p.Wait())
}

func unitFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testkit.Root(), "systemd", name))
	testkit.Must(t, err)
	return string(text)
}

func TestUnitsPassSystemdAnalyze(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "systemd-analyze")
	binary, err := exec.LookPath("satfolio")
	testkit.Must(t, err)
	units, _ := filepath.Glob(filepath.Join(testkit.Root(), "systemd", "*.service"))
	for _, unit := range units {
		text := regexp.MustCompile(`(?m)^(Exec\w+)=satfolio`).ReplaceAllString(unitFile(t, filepath.Base(unit)), "$1="+binary)
		path := testkit.Write(t, filepath.Join(t.TempDir(), filepath.Base(unit)), []byte(text))
		if out, err := exec.Command("systemd-analyze", "verify", "--recursive-errors=no", "--man=no", path).CombinedOutput(); err != nil || len(out) > 0 {
			t.Errorf("%s: %v\n%s", unit, err, out)
		}
		if out, err := exec.Command("systemd-analyze", "security", "--offline=true", "--threshold=20", path).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", unit, err, out)
		}
	}
}

func systemCalls(t *testing.T, group string) (calls []string) {
	if !strings.HasPrefix(group, "@") {
		return []string{group}
	}
	out, err := exec.Command("systemd-analyze", "syscall-filter", "--no-pager", group).Output()
	testkit.Must(t, err)
	for _, line := range strings.Split(string(out), "\n")[1:] {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			calls = append(calls, systemCalls(t, line)...)
		}
	}
	return calls
}

// The daemon and all solvers are traced through their work, and what they did is
// held against the unit's filter and its read-only file system.
func TestSandboxAllowsWhatIsUsed(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "systemd-analyze", "strace", "cadical", "minisat", "picosat", "cryptominisat5", "clasp")
	allowed := map[string]bool{}
	for _, filter := range regexp.MustCompile(`(?m)^SystemCallFilter=(~?)(.*)`).FindAllStringSubmatch(unitFile(t, "satfolio.service"), -1) {
		for _, group := range strings.Fields(filter[2]) {
			for _, call := range systemCalls(t, group) {
				allowed[call] = filter[1] == ""
			}
		}
	}
	allowed["fchown"] = os.Geteuid() == 0 // SQLite calls it only as root, which the service is not
	s := newSite(t)
	s.configure("solvers = []" + s.solver("wrapper", `sh -c '`+spin+`'; exit`))
	s.wrapper = []string{"strace", "-D", "-f", "-qq", "-o", s.path("trace")}
	s.drop("hard.cnf", generate.Hopeless(1))
	p := s.serve("--policy=parallel", "--timeout=1s", "--answered=move")
	s.drop("new/easy.cnf", easySat)
	s.await("new/easy.cnf", results.Sat)
	s.onSocket("state").solves(easyUnsat, "solvers=cadical", results.Unsat)
	s.await("hard.cnf", results.Timeout)
	p.stop()

	trace, err := os.ReadFile(s.path("trace"))
	testkit.Must(t, err)
	calls := regexp.MustCompile(`(?m)^\d+ +(\w+)\((.*)`).FindAllStringSubmatch(string(trace), -1)
	writable := []string{s.folder, os.TempDir() + "/satfolio-", "/proc/", "/dev/null", "/dev/fd/", "/sys/fs/cgroup/"}
	absolute, changesFolder := regexp.MustCompile(`"(/[^"]*)"`), regexp.MustCompile(`^(mkdir|rename|unlink|link|symlink)`)
	for _, call := range calls {
		name, arguments := call[1], call[2]
		if !allowed[name] {
			t.Errorf("the unit forbids %s", name)
			allowed[name] = true
		}
		if name == "openat" && (strings.Contains(arguments, "O_WRONLY") || strings.Contains(arguments, "O_RDWR")) || changesFolder.MatchString(name) {
			for _, path := range absolute.FindAllStringSubmatch(arguments, -1) {
				if !slices.ContainsFunc(writable, func(prefix string) bool { return strings.HasPrefix(path[1], prefix) }) {
					t.Errorf("%s writes outside the service's folders: %s", name, arguments)
				}
			}
		}
	}
	if len(calls) < 1000 {
		t.Errorf("only %d calls were traced", len(calls))
	}
}

// silentAddress is taken until the test ends, by a listener that never answers.
func silentAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener.Addr().String()
}
