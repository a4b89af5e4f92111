package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/learner"
)

// The test binary is also satfolio, so that -race covers the daemon.
func TestMain(m *testing.M) {
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0 halt_on_error=1")
	testscript.Main(m, map[string]func(){"satfolio": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("GORACE", os.Getenv("GORACE"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE PROGRAM ARGS…
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				code := 0
				if failure, ok := ts.Exec(args[1], args[2:]...).(*exec.ExitError); ok { //nolint:errorlint // returned as it is
					code = failure.ExitCode()
				}
				if strconv.Itoa(code) != args[0] {
					ts.Fatalf("exit code %d, want %s", code, args[0])
				}
			},
		},
	})
}

var (
	easySat   = generate.Trivial(0)
	easyUnsat = generate.Pigeonhole(3)
)

// hopeless is beyond every solver without a step, and a different formula for each number.
func hopeless(number int) generate.Formula {
	f := generate.Pigeonhole(14)
	f.Variables += 1 + number
	f.Clauses = append(f.Clauses, []int{1, f.Variables})
	return f
}

// site is a working folder with in, out and state below it.
type site struct {
	*testing.T
	folder string
	env    []string
	// wrapper goes before the command line.
	wrapper []string
	starts  int
}

// newSite also marks the test as slow: under -short only the scripts run the program.
func newSite(t *testing.T) *site {
	t.Helper()
	testkit.Slow(t)
	s := &site{T: t, folder: t.TempDir()}
	testkit.Must(t, os.Mkdir(s.path("in"), 0o777))
	s.env = append(os.Environ(), "HOME="+s.folder, "XDG_CONFIG_HOME=", "TEST_SITE="+s.folder,
		"SATFOLIO_WATCH=in", "SATFOLIO_OUT=out", "SATFOLIO_STATE=state", "SATFOLIO_CONFIG=s.toml")
	s.configure("")
	return s
}

func (s *site) path(parts ...string) string {
	return filepath.Join(append([]string{s.folder}, parts...)...)
}

// configure writes the settings file. Unless it says otherwise there are two
// cores and the built-in solvers.
func (s *site) configure(text string) {
	top, _, _ := strings.Cut(text, "[[")
	for key, value := range map[string]string{"solvers": `["gophersat", "walk"]`, "cores": "2"} {
		if !strings.Contains(top, key+" =") {
			text = key + " = " + value + "\n" + text
		}
	}
	testkit.Write(s, s.path("s.toml"), []byte(text))
}

// solver returns the table for a shell script that gets the formula as $1.
func (s *site) solver(name, body string, args ...string) string {
	command, _ := json.Marshal(append([]string{testkit.Script(s, s.path(name+".sh"), body), "{cnf}"}, args...))
	return fmt.Sprintf("\n[[solver]]\nname = %q\ncommand = %s\n", name, command)
}

// drop renames a formula into the watched folder.
func (s *site) drop(name string, f generate.Formula) {
	testkit.Must(s, os.MkdirAll(filepath.Dir(s.path("in", name)), 0o777))
	testkit.Must(s, os.Rename(testkit.Write(s, s.path("dropping"), f.DIMACS()), s.path("in", name)))
}

// removeInUse removes a folder that a daemon may fill again halfway through.
func (s *site) removeInUse(folder string) {
	s.Helper()
	testkit.Eventually(s, folder+" is removed", func() bool { return os.RemoveAll(s.path(folder)) == nil })
}

func (s *site) has(name string) bool {
	_, err := os.Stat(s.path("out", name+".json"))
	return err == nil
}

func (s *site) peek(name string) (r results.Result, there bool) {
	s.Helper()
	text, err := os.ReadFile(s.path("out", name+".json"))
	if err == nil {
		testkit.Must(s, json.Unmarshal(text, &r))
	}
	return r, err == nil
}

// await returns a file's result once it has the given status.
func (s *site) await(name string, want results.Status) (r results.Result) {
	s.Helper()
	testkit.Eventually(s, name+" is "+string(want), func() bool {
		r, _ = s.peek(name)
		return r.Status == want
	})
	return r
}

// expect checks the result that must be there by now.
func (s *site) expect(name string, want results.Status) results.Result {
	s.Helper()
	r, _ := s.peek(name)
	if r.Status != want || r.File != name {
		s.Fatalf("%s: got %+v, want %s", name, r, want)
	}
	return r
}

// checkAnswer holds a result and its .sol against the formula itself.
func (s *site) checkAnswer(name string, f generate.Formula, want results.Status) {
	s.Helper()
	r := s.expect(name, want)
	text, err := os.ReadFile(s.path("out", name+".sol"))
	testkit.Must(s, err)
	values := map[int]bool{}
	for _, word := range strings.Fields(string(text)) {
		if literal, _ := strconv.Atoi(word); literal != 0 {
			values[max(literal, -literal)] = literal > 0
		}
	}
	switch {
	case r.SHA256 != fmt.Sprintf("%x", sha256.Sum256(f.DIMACS())):
		s.Errorf("%s: the result is for other content", name)
	case want == results.Unsat && string(text) != "s UNSATISFIABLE\n",
		want == results.Sat && (!r.Verified || len(values) != f.Variables || !f.SatisfiedBy(func(v int) bool { return values[v] })):
		s.Errorf("%s: %+v with %.200s", name, r, text)
	}
}

// process is a running satfolio.
type process struct {
	*site
	*exec.Cmd
	logFile string
}

func (s *site) start(args ...string) *process {
	s.Helper()
	s.starts++
	number, line := s.starts, slices.Concat(s.wrapper, []string{"satfolio"}, args)
	p := &process{site: s, Cmd: exec.Command(line[0], line[1:]...), logFile: s.path(fmt.Sprint("log", s.starts))}
	log, err := os.Create(p.logFile)
	testkit.Must(s, err)
	defer log.Close()
	p.Dir, p.Env, p.Stderr = s.folder, s.env, log
	testkit.Must(s, p.Start())
	s.Cleanup(func() {
		if p.ProcessState == nil {
			p.kill()
		}
		if log := p.log(); s.Failed() && number > s.starts-2 || strings.Contains(log, "DATA RACE") {
			log = regexp.MustCompile(`"schedule":\[.*\]`).ReplaceAllString(log, "")
			s.Errorf("log of %v:\n%s", args, log[max(0, len(log)-6000):])
		}
	})
	return p
}

func (s *site) serve(args ...string) *process {
	s.Helper()
	p := s.start(append([]string{"run"}, args...)...)
	p.awaitEvent("ready", "")
	return p
}

func (s *site) once(args ...string) *process {
	s.Helper()
	p := s.start(append([]string{"run", "--once"}, args...)...)
	testkit.Must(s, p.Wait())
	return p
}

// fails runs a command that must exit with 1 and say something.
func (s *site) fails(want string, args ...string) {
	s.Helper()
	p := s.start(args...)
	if _ = p.Wait(); p.ProcessState.ExitCode() != 1 || !strings.Contains(p.log(), want) {
		s.Fatalf("%v: exit code %d, want 1 and %q", args, p.ProcessState.ExitCode(), want)
	}
}

// output runs a command to its end.
func (s *site) output(args ...string) (stdout string, code int) {
	command := exec.Command("satfolio", args...)
	command.Dir, command.Env = s.folder, s.env
	text, _ := command.Output()
	return string(text), command.ProcessState.ExitCode()
}

func (p *process) signal(signal syscall.Signal) { testkit.Must(p.T, p.Process.Signal(signal)) }

func (p *process) stop() {
	p.Helper()
	p.signal(syscall.SIGTERM)
	testkit.Must(p.T, p.Wait())
}

func (p *process) isAlive() bool {
	return len(testkit.Processes(func(other testkit.Process, _ []byte) bool { return other.ID == p.Process.Pid })) > 0
}

func (p *process) kill() {
	_ = p.Process.Kill()
	_ = p.Wait()
}

func (p *process) log() string {
	text, _ := os.ReadFile(p.logFile)
	return string(text)
}

type event struct {
	Event, Level, File, Status, Solver, Message, Text string
	Mean                                              float64 `json:"mean_cpu_seconds"`
	CPU                                               float64 `json:"cpu_seconds"`
	Schedule                                          learner.Schedule
}

// events returns those of one name whose line holds the text.
func (p *process) events(name, text string) (found []event) {
	for line := range strings.Lines(p.log()) {
		var e event
		if strings.Contains(line, name) && strings.Contains(line, text) && json.Unmarshal([]byte(line), &e) == nil && e.Event == name {
			found = append(found, e)
		}
	}
	return found
}

func (p *process) awaitEvent(name, text string) {
	p.Helper()
	testkit.Eventually(p.T, "the log has "+name+" "+text, func() bool { return len(p.events(name, text)) > 0 })
}

func (p *process) lastSchedule() learner.Schedule {
	logged := p.events("schedule_updated", "")
	return logged[len(logged)-1].Schedule
}

// children lists the live descendants of the site's daemons, wherever they have gone.
func (s *site) children() []testkit.Process {
	return testkit.Processes(func(p testkit.Process, environment []byte) bool {
		return p.Parent != os.Getpid() && bytes.Contains(environment, []byte("TEST_SITE="+s.folder+"\x00"))
	})
}

func shareOf(schedule learner.Schedule, solver string) (share float64) {
	for _, action := range schedule {
		if action.Solver == solver {
			share += action.Seconds / schedule.Length()
		}
	}
	return share
}
