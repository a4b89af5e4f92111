package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/view/overview"
	"satfolio/learner"
)

const hostile = `=<img src=x onerror="document.title='owned'"><!--<script>&amp;"` + "\x1b[31m\n.cnf"

func decode[T any](s *site, args ...string) (value T) {
	s.Helper()
	text, code := s.output(append(args, "--json")...)
	if err := json.Unmarshal([]byte(text), &value); err != nil || code != 0 {
		s.Fatalf("%v: exit code %d, %v: %s", args, code, err, text)
	}
	return value
}

func TestStatusAndScheduleWithAndWithoutADaemon(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	if empty := decode[overview.Status](s, "status"); empty.Jobs != 0 || empty.DaemonRunning {
		t.Errorf("%+v", empty)
	}
	// Without a seed there are no restarts, so each win falls in exactly one slice.
	s.configure(`solvers = ["mine"]` + s.solver("mine", `grep -q '^p cnf 211 ' "$1" && `+spin+`; `+denier))
	s.dropUnsat(0, 8)
	s.drop(hostile, hopeless(0))
	p := s.serve("--timeout=77s")
	testkit.Eventually(t, "status shows the hard job alone", func() bool {
		status := decode[overview.Status](s, "status")
		return status.PID == p.Process.Pid && status.Totals[results.Unsat] == 8 && status.Queued == 0 && len(status.Running) == 1 && len(status.Running[0].Solvers) > 0
	})
	if text, _ := s.output("status"); !strings.Contains(text, `\x1b[31m\n.cnf`) || !strings.Contains(text, "8 unsat") {
		t.Error(text)
	}
	p.stop()
	if status := decode[overview.Status](s, "status"); status.DaemonRunning || status.Queued != 1 || status.Solvers[0].Name != "mine" || status.Solvers[0].Wins != 8 {
		t.Errorf("%+v", status)
	}
	learned, wins, chance := decode[overview.Learned](s, "schedule"), 0, 0.0
	for _, slice := range learned.Schedule {
		if slice.Chance < chance || slice.Chance >= 1 || slice.Wins > slice.Runs {
			t.Errorf("%+v", slice)
		}
		wins, chance = wins+slice.Wins, slice.Chance
	}
	if learned.Limit != 77 || learned.Jobs != 8 || wins != 8 || chance < 0.5 || learned.Alone[0].Measured != 8 {
		t.Errorf("%+v", learned)
	}
	if text, _ := s.output("schedule", "in/000.cnf", "--timeout=1s"); !strings.Contains(text, "in/000.cnf: policy greedy, limit 1s") || !strings.Contains(text, "█") {
		t.Error(text)
	}
}

func TestAnyScheduleFitsOneScreenAndReachesTheLimit(t *testing.T) {
	t.Parallel()
	db, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	defer db.Close()
	for _, name := range []string{"greedy", "og", "parallel"} {
		for _, c := range []struct{ members, nameBytes, columns int }{{1, 7, 80}, {3, 16, 80}, {20, 129, 100}} {
			task := learner.Task{Limit: 300}
			for i := range c.members {
				task.Solvers = append(task.Solvers, learner.Solver{Name: fmt.Sprintf("%0*d", c.nameBytes, i), Seeded: true, Step: []string{"", "step"}[i%2]})
			}
			policy, err := learner.New(name, learner.Options{})
			testkit.Must(t, err)
			live := overview.Live{Basis: overview.Basis{Policy: name, Task: task}}
			learned, err := overview.Source{Store: db, Live: func() overview.Live { return live }, WithPolicy: func(use func(learner.Policy)) { use(policy) }}.Learned(nil)
			testkit.Must(t, err)
			var out strings.Builder
			testkit.Must(t, printSchedule(&out, strings.Repeat("f", c.nameBytes), learned))
			text, widest := out.String(), 0
			for line := range strings.Lines(text) {
				widest = max(widest, utf8.RuneCountInString(line)-1)
			}
			if strings.Count(text, "\n") > 23 || widest > c.columns || !regexp.MustCompile(`[█░] +5m0s `).MatchString(text) ||
				regexp.MustCompile(` (10)?0%`).MatchString(text) || strings.Contains(text, "more if its step helps") != (c.members > 1) {
				t.Errorf("%s, %+v:\n%s", name, c, text)
			}
		}
	}
}

func TestExportAndImport(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.dropUnsat(0, 8)
	s.drop(hostile, hopeless(0))
	s.once("--timeout=300ms")

	text, _ := s.output("export")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 10 || !strings.Contains(fmt.Sprint(rows), " '"+hostile+" ") {
		t.Errorf("%v: %q", err, rows)
	}
	if report, _ := s.output("report"); !strings.Contains(report, `"file":"=\u003cimg src=x`) {
		t.Error("the report lacks a job")
	}
	s.output("export", "--format=aslib", "scenario")
	runs, _ := os.ReadFile(s.path("scenario/algorithm_runs.arff"))
	if best := decode[struct{ Instances, Solved int }](s, "replay", "scenario", "--policy=virtual-best"); best.Instances != 9 || best.Solved != 8 || !strings.Contains(string(runs), ",other\n") {
		t.Errorf("%+v from\n%s", best, runs)
	}
	s.output("export", "--format=learned", "learned.jsonl")
	for range 2 {
		s.output("import", "learned.jsonl", "--state=other")
	}
	if here, there := decode[overview.Learned](s, "schedule"), decode[overview.Learned](s, "schedule", "--state=other", "--timeout=300ms"); there.Jobs != 9 || here.Text != there.Text {
		t.Errorf("here %s, there %s from %d jobs", here.Text, there.Text, there.Jobs)
	}
	s.fails("s.toml, line 1: this is not the output", "import", "s.toml")
}

func (p *process) address() string {
	return regexp.MustCompile(`http://[^/]+`).FindString(p.events("listening", "")[0].Message)
}

func TestEndpoints(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.dropUnsat(0, 30)
	p := s.serve("--listen=0")
	testkit.Eventually(t, "all are done", func() bool { return len(p.events("job_finished", "")) == 30 })
	if !strings.HasPrefix(p.address(), "http://127.0.0.1:") {
		t.Fatal(p.address())
	}
	s.fails("give --listen another port", "run", "--state=other", "--listen", strings.TrimPrefix(p.address(), "http://"))
	for _, c := range []struct {
		method, path, host, want string
		code                     int
	}{
		{"GET", "/healthz", "localhost:1", "^ok", 200},
		{"GET", "/metrics", "", `(?m)^satfolio_jobs_total\{status="unsat"\} 30$`, 200},
		{"GET", "/api/status", "[::1]", `"daemon_running":true`, 200},
		{"GET", "/api/status", "localhost.example", "only to localhost", 403},
	} {
		request, _ := http.NewRequest(c.method, p.address()+c.path, nil)
		request.Host = c.host
		response, err := http.DefaultClient.Do(request)
		testkit.Must(t, err)
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if response.StatusCode != c.code || !regexp.MustCompile(c.want).Match(body) {
			t.Errorf("%+v: %d %.300s", c, response.StatusCode, body)
		}
	}
}

// render returns the page's elements after its script has run, without the script.
func (s *site) render(url string) string {
	s.Helper()
	flags := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + s.TempDir(), "--enable-logging=stderr", "--virtual-time-budget=1500", "--dump-dom", url}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	var log strings.Builder
	browser := exec.Command("chromium", flags...)
	browser.Stderr = &log
	page, err := browser.Output()
	if console := regexp.MustCompile(`.*:CONSOLE.*`).FindString(log.String()); err != nil || console != "" {
		s.Fatalf("%v %s", err, console)
	}
	elements, _, _ := strings.Cut(string(page), `<script id="report"`)
	return elements
}
