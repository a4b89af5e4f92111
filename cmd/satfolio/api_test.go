package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func (s *site) spooled() []string {
	names, _ := filepath.Glob(s.path("state/submitted/*"))
	return names
}

func TestASubmittedFormulaIsAJobLikeAFile(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("settle = '1h'\ncache = false\n[[folder]]\npath = 'hurried'\ntimeout = '1ms'")
	p, c := s.serve(), s.onSocket("state")

	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write(easySat.DIMACS())
	testkit.Must(t, packer.Close())
	for _, name := range []string{"../../escaped.cnf", "/", "a\nb\x00" + hostile} {
		e := c.gets(200, `"sat"`, "POST /api/jobs?wait=60&name="+url.QueryEscape(name), packed.Bytes())
		if c.gets(200, "s SATISFIABLE\nv ", "GET /api/jobs/"+e.ID+"/solution", nil); e.File != name || e.Job.Job != e.ID || !e.Verified {
			t.Errorf("%q: %s", name, e.text)
		}
	}
	if escaped, _ := filepath.Glob(s.path("*escaped*")); len(escaped) > 0 || len(s.spooled()) != 3*3 {
		t.Errorf("there are the files %v and %v", escaped, s.spooled())
	}
	c.solves(generate.Pigeonhole(6), "name=hurried/a.cnf", results.Unsat)
	if e := c.solves(hopeless(0), "timeout=50ms&priority=2&solvers=gophersat", results.Timeout); !strings.Contains(e.Error, "50ms") || strings.Contains(e.text, "walk") {
		t.Error(e.text)
	}
	c.gets(200, "short.cnf: line", "POST /api/jobs?wait=60&name=short.cnf", []byte("p cnf 2 3\n1 2 0\n"))
	c.gets(200, `"sat"`, "POST /api/jobs?wait=60&relaxed=true", []byte("p cnf 2 3\n1 2 0\n"))

	job := api.JobPath(c.solves(easyUnsat, "proof=true&core=true", results.Unsat).ID)
	testkit.Write(t, s.path("proof"), []byte(c.gets(200, "", "GET "+job+"/proof", nil).text))
	testkit.Write(t, s.path("core"), []byte(c.gets(200, "p cnf", "GET "+job+"/core", nil).text))
	if text, code := s.output("check", testkit.Write(t, s.path("f.cnf"), easyUnsat.DIMACS()), "proof"); code != 0 {
		t.Errorf("the proof: %s", text)
	}
	p.stop()
	if finished := len(p.events("job_finished", `"job":"`)); finished != 8 || len(s.history()) != 5 {
		t.Errorf("%d jobs were logged, and %d learned from", finished, len(s.history()))
	}
}

func TestSendingAgainMakesNoSecondJob(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	p, c := s.serve(), s.onSocket("state")
	keyed := c.with(api.KeyHeader, "one")
	var senders sync.WaitGroup
	for i := range 16 {
		senders.Go(func() {
			if e, err := []caller{c, keyed}[i%2].try("POST /api/jobs?wait=60", bytes.NewReader(easySat.DIMACS())); e.Status != results.Sat {
				t.Errorf("%s, %v", e.text, err)
			}
		})
	}
	senders.Wait()
	first := keyed.solves(easySat, "", results.Sat)
	keyed.gets(409, api.KeyHeader, "POST /api/jobs", easyUnsat.DIMACS())
	keyed.gets(409, api.KeyHeader, "POST /api/jobs?timeout=1h", easySat.DIMACS())
	if p.stop(); first.ID != api.KeyedID("one") || len(p.events("job_finished", "")) != 2 {
		t.Errorf("%d jobs, among them %s", len(p.events("job_finished", "")), first.ID)
	}

	s.serve()
	keyed.gets(200, first.text, "POST /api/jobs", easySat.DIMACS())
	// Only a key tells a request that is repeated from one that is meant anew.
	for sender, code := range map[*caller]int{&c: 202, new(c.with(api.KeyHeader, "two")): 200} {
		job := sender.queues(hopeless(0), "")
		c.gets(200, "cancelled", "POST "+job+"/cancel", nil)
		sender.gets(code, filepath.Base(job), "POST /api/jobs", hopeless(0).DIMACS())
	}
}

func TestCancelAndRetryOutlastARestart(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("max-active = 1\nidle-learning = 0\nsettle = '1h'")
	s.drop("running.cnf", hopeless(0))
	s.drop("waiting.cnf", hopeless(1))
	p, c := s.serve(), s.onSocket("state")
	running, waiting, cut := api.JobPath(api.FileID("running.cnf")), api.JobPath(api.FileID("waiting.cnf")), api.JobPath(api.FileID("cut.cnf"))
	submitted := c.queues(hopeless(2), "deadline=1h")
	c.comesTo(200, `"running"},{"id":"`+filepath.Base(waiting)+`","file":"waiting.cnf","status":"queued"},`, "GET /api/queue")
	for _, job := range []string{submitted, waiting, running, running} {
		c.gets(200, `"cancelled"`, "POST "+job+"/cancel", nil)
	}
	testkit.Write(t, s.path("in/cut.cnf"), []byte("p cnf 2 2\n1 0\n"))
	p.awaitEvent("file_waiting", "cut.cnf")
	c.gets(200, `"cancelled"`, "POST "+cut+"/cancel", nil)
	p.kill()

	s.configure("max-active = 1\nidle-learning = 0\ntimeout = '1h'")
	testkit.Must(t, os.Remove(s.path("out/waiting.cnf.json")))
	p = s.serve()
	c.ends(waiting, results.Cancelled)
	c.gets(200, "[]", "GET /api/queue", nil)
	s.drop("cut.cnf", easySat)
	s.await("cut.cnf", results.Sat)
	c.gets(200, `"sat"`, "POST "+cut+"/retry", nil)
	c.gets(202, "", "POST "+running+"/retry", nil) // which holds up the other two
	for _, job := range []string{waiting, submitted, submitted} {
		c.gets(202, "queued", "POST "+job+"/retry?timeout=70ms", nil)
	}
	c.gets(409, "cancel it first", "POST "+submitted+"/retry?timeout=1h", nil)
	p.kill()

	s.configure("idle-learning = 0\ntimeout = '20ms'")
	p = s.serve()
	for job, limit := range map[string]string{running: "20ms", waiting: "70ms", submitted: "70ms"} {
		if e := c.ends(job, results.Timeout); !strings.Contains(e.Error, limit) {
			t.Errorf("want %s: %s", limit, e.text)
		}
	}
	p.stop()
	// A higher limit concerns only a file that has not had as much.
	if again := s.once("--timeout=40ms").events("job_finished", ""); len(again) != 1 || again[0].File != "running.cnf" {
		t.Errorf("%+v", again)
	}
}

// A script may act on a result's file the moment that it appears.
func TestAJobIsOverOnceItsResultIsThere(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("idle-learning = 0\ntimeout = '1ms'\nsolvers = ['gophersat']")
	s.serve()
	c := s.onSocket("state")
	for i := range 12 {
		name := fmt.Sprint(i, ".cnf")
		job := api.JobPath(api.FileID(name))
		s.drop(name, hopeless(i))
		for began := time.Now(); !s.has(name) && time.Since(began) < time.Minute; {
			time.Sleep(50 * time.Microsecond)
		}
		c.gets(200, "within 2ms", "POST "+job+"/retry?timeout=2ms&wait=60", nil)
	}
}

func TestSubmissionsAreAbandonedAndExpire(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("keep-submitted = '1s'\nidle-learning = 0\nsolvers = ['idle']" + s.solver("idle", "sleep 600"))
	p, c := s.serve(), s.onSocket("state")
	left, awaited := c.queues(easySat, "abandon=1s"), c.queues(easyUnsat, "abandon=1s")
	c.gets(202, "", "GET "+awaited+"?wait=2.2s", nil)
	p.awaitEvent("job_finished", "nobody has asked for it in 1s")
	c.gets(200, "on request", "POST "+awaited+"/cancel", nil)
	c.comesTo(404, "kept for 1s", "GET "+left)
	testkit.Eventually(t, "the spool is empty", func() bool { return len(s.spooled()) == 0 })
}

func TestASubmissionsAnswerFallsWithItsSolver(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['liar', 'gophersat']\ncache = false\nidle-learning = 0" + s.solver("liar", denier))
	s.serve()
	c := s.onSocket("state")
	job := api.JobPath(c.solves(easySat, "solvers=liar", results.Unsat).ID)
	c.solves(easySat, "solvers=gophersat", results.Sat)
	c.comesTo(404, "no job", "GET "+job)
}

func TestOnceFinishesSubmissionsAndTakesNoMore(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("solvers = ['gated']" + s.solver("gated", gated))
	p, c := s.serve(), s.onSocket("state")
	job := c.queues(easyUnsat, "")
	p.stop()
	p = s.serve("--once")
	c.gets(403, "--once", "POST /api/jobs", easySat.DIMACS())
	testkit.Write(t, s.path("gate"), nil)
	testkit.Must(t, p.Wait())
	s.serve()
	c.gets(200, `"unsat"`, "GET "+job, nil)
}

func TestTheSocketIsForThoseWhoMayDropFiles(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	state := strings.Repeat("long/", 30)
	for inbox, want := range map[fs.FileMode]fs.FileMode{0o755: 0o600, 0o777: 0o660} {
		testkit.Must(t, os.Chmod(s.path("in"), inbox))
		p := s.serve("--state", state)
		s.onSocket(state).gets(200, "ok", "GET /healthz", nil)
		if info, err := os.Stat(s.path(state, api.SocketName)); err != nil || info.Mode() != fs.ModeSocket|want {
			t.Errorf("with an inbox of %v: %v, %v", inbox, info.Mode(), err)
		}
		p.kill() // which leaves the socket to the next
	}
	s.once("--state", state)
	if _, err := os.Lstat(s.path(state, api.SocketName)); err == nil {
		t.Error("a daemon that has stopped has left its socket")
	}

	mine := testkit.Write(t, s.path(state, api.SocketName), []byte("mine"))
	s.drop("a.cnf", easySat)
	p := s.once("--state", state)
	if text, _ := os.ReadFile(mine); s.expect("a.cnf", results.Sat).Job != "" || len(p.events("socket_unavailable", "")) != 1 || string(text) != "mine" {
		t.Errorf("the file in the socket's place holds %q", text)
	}
}

func TestAnUploadLeavesRoomOnTheDisk(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.mount("state", "size=40m", 0)
	s.serve()
	c := s.onSocket("state")
	large := append(bytes.Repeat([]byte("c\n"), 39<<19), easySat.DIMACS()...)
	if e, err := c.try("POST /api/jobs", struct{ *bytes.Reader }{bytes.NewReader(large)}); e.code != 507 || len(s.spooled()) > 0 {
		t.Errorf("%d %s (%v), and %v is left", e.code, e.text, err, s.spooled())
	}
	c.solves(easySat, "", results.Sat)
}

func TestWorkersGetSubmittedJobs(t *testing.T) {
	n := cluster(t)
	n.configure("cache = false\nidle-learning = 0")
	p, c := n.serve(), n.onSocket("state")
	var jobs []string
	for key := range 2 { // alike in all but their keys
		jobs = append(jobs, c.with(api.KeyHeader, fmt.Sprint(key)).queues(easyUnsat, "core=true"))
	}
	hard := c.queues(hopeless(0), "")
	p.kill()
	n.serve()
	n.worker("a")
	for _, job := range jobs {
		if e := c.ends(job, results.Unsat); e.Worker != "a" || e.Verification != results.ByProof {
			t.Error(e.text)
		}
		c.gets(200, "p cnf", "GET "+job+"/core", nil)
	}
	c.comesTo(202, "running", "GET "+hard)
	c.gets(200, "cancelled", "POST "+hard+"/cancel", nil)
	c.gets(200, `"worker":"a"`, "POST "+hard+"/retry?timeout=50ms&wait=60", nil)
}
