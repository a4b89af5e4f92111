// Package harness drives a real satfolio from outside, for the tools beside it.
//
// May import: internal/results
package harness

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"satfolio/internal/results"
)

// Must ends the tool on an error.
func Must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Get is Must for a call with a result.
func Get[T any](value T, err error) T {
	Must(err)
	return value
}

// Build compiles satfolio into a new temporary folder, which the caller removes.
func Build() (folder, binary string) {
	folder = Get(os.MkdirTemp("", "satfolio-rig-"))
	binary = filepath.Join(folder, "satfolio")
	build := exec.Command("go", "build", "-o", binary, "satfolio/cmd/satfolio")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	Must(build.Run())
	return folder, binary
}

// Site is a working folder with inbox, results and state below it.
type Site struct{ Folder, Binary string }

// NewSite makes one beside the binary.
func NewSite(binary string) Site {
	s := Site{Get(os.MkdirTemp(filepath.Dir(binary), "site-")), binary}
	Must(os.Mkdir(s.Path("inbox"), 0o777))
	Must(os.WriteFile(s.Path("satfolio.toml"), nil, 0o666))
	return s
}

// Path is a path below the site.
func (s Site) Path(parts ...string) string {
	return filepath.Join(append([]string{s.Folder}, parts...)...)
}

// Drop renames a file into the inbox.
func (s Site) Drop(name string, content []byte) {
	Must(os.WriteFile(s.Path("dropping"), content, 0o666))
	Must(os.Rename(s.Path("dropping"), s.Path("inbox", name)))
}

// Result returns a file's result, if it has one.
func (s Site) Result(name string) (r results.Result, there bool) {
	text, err := os.ReadFile(s.Path("results", name+".json"))
	if err == nil {
		Must(json.Unmarshal(text, &r))
	}
	return r, err == nil
}

// Await returns a file's result once it is there.
func (s Site) Await(name string) results.Result {
	for deadline := time.Now().Add(20 * time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if r, there := s.Result(name); there {
			return r
		}
	}
	log.Fatalf("%s never got a result", name)
	return results.Result{}
}

// Daemon is a running satfolio.
type Daemon struct {
	*exec.Cmd
	LogFile string
}

// Start runs a subcommand on the site's state and settings.
func (s Site) Start(args ...string) Daemon {
	logFile := Get(os.CreateTemp(s.Folder, "log-"))
	defer logFile.Close()
	d := Daemon{exec.Command(s.Binary, append(args, "--config=satfolio.toml", "--state=state")...), logFile.Name()}
	d.Dir, d.Stderr, d.SysProcAttr = s.Folder, logFile, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	Must(d.Start())
	return d
}

// Ready waits until the daemon says so.
func (d Daemon) Ready() Daemon {
	for deadline := time.Now().Add(time.Minute); !bytes.Contains(Get(os.ReadFile(d.LogFile)), []byte(`"event":"ready"`)); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			log.Fatalf("the daemon did not start: %s", Get(os.ReadFile(d.LogFile)))
		}
	}
	return d
}

// Stop ends the daemon in good order.
func (d Daemon) Stop() {
	Must(d.Process.Signal(syscall.SIGTERM))
	Must(d.Wait())
}

// Usage is what a process holds, and has used.
type Usage struct {
	MB, CPUSeconds       float64
	Threads, Descriptors int
}

// Usage leaves out the daemon's children.
func (d Daemon) Usage() Usage {
	proc := fmt.Sprintf("/proc/%d/", d.Process.Pid)
	stat := string(Get(os.ReadFile(proc + "stat")))
	fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:])
	field := func(number int) float64 { return Get(strconv.ParseFloat(fields[number-3], 64)) }
	return Usage{
		MB: field(24) * float64(os.Getpagesize()) / 1e6, CPUSeconds: (field(14) + field(15)) / 100,
		Threads: int(field(20)), Descriptors: len(Get(os.ReadDir(proc + "fd"))),
	}
}
