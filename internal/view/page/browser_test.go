package page_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/view/overview"
	"satfolio/internal/view/page"
	"satfolio/learner"
)

const (
	hostile   = `<img src=x onerror="document.title='owned'"><!--<script>&amp;#?` + "\u202e\n.cnf"
	noActions = `text("button") === "Newer|Older" && all("#token, #drop").length === 0`
)

var hopeless = generate.Pigeonhole(14)

func TestThePageWithoutAToken(t *testing.T) {
	s := newSite(t)
	s.write("in/hard.cnf", hopeless)
	s.once("--timeout=50ms")
	address := s.serve("--timeout=100ms")
	for i := range 20 {
		s.write(fmt.Sprintf("in/%s/%d.cnf", strings.Repeat("long", 3*i+1), i), generate.Trivial(i))
	}
	s.write("in/"+hostile, generate.Pigeonhole(3))
	s.do(chromedp.Navigate(address))
	s.expect(`text("#figures dd").startsWith("0|0|21|0 of 1|1|0|") && all("#jobs .job").length === 15 && all("canvas").length === 3`)
	s.expect(noActions + ` && all("section")[0].contains(all("#jobs")[0]) && /won 21 of 21 solved jobs/.test(text("#schedule-summary"))`)
	s.checkLayout("live")
	s.click("#older")
	s.expect(`all("#jobs .job").length === 7 && all("#older")[0].disabled`)

	s.enter("#search", "timeout")
	s.expect(`text("#jobs .file") === "hard.cnf"`)
	s.click("#superseded")
	s.expect(`text("#jobs .file") === "hard.cnf|hard.cnfsuperseded"`)

	s.do(chromedp.Navigate(address + "?q=OWNED"))
	s.expect(fmt.Sprintf(`text("#jobs .file") === %q`, strings.NewReplacer("\u202e", `\u202e`, "\n", `\u000a`).Replace(hostile)))
	s.expect(`document.title === "satfolio" && document.images.length === 0`)
}

func TestThePageWithAToken(t *testing.T) {
	s := newSite(t)
	address := s.serve("--token-file", testkit.Write(t, s.path("token"), []byte("secret\n")), "--max-active=1", "--unsat-core")
	s.do(chromedp.Navigate(address))
	s.expect(`text("#no-jobs").startsWith("No jobs yet") && text("#schedule-note").includes("before its first job") && all("#alone").length === 0`)
	dropped := s.write("a b&c=#1.cnf", generate.Formula{Variables: 2, Clauses: [][]int{{1}, {-2}}})
	s.drop(dropped)
	s.expect(`text(".error").includes("enter the token first")`)
	s.enter("#token", "guess\r")
	s.expect(`text(".error") === "Unlock: the token is wrong" && all("#drop").length === 0`)
	s.enter("#token", "secret\r")
	s.expect(`all("#drop").length && !all(".error").length`)

	s.drop(dropped)
	s.click(`[aria-label="Solution: a b&c=#1.cnf"]`)
	if text := s.downloaded("a b&c=#1.cnf.sol"); text != "s SATISFIABLE\nv 1 -2 0\n" {
		t.Errorf("%q", text)
	}

	// The rest is done on a phone, and on files of the watched folder too.
	s.resize(phone)
	s.do(chromedp.Reload())
	s.write("in/deep/unsat.cnf", generate.Pigeonhole(3))
	s.click(`.job:has([aria-label="Solution: deep/unsat.cnf"]) summary`)
	s.click(`[aria-label="Core: deep/unsat.cnf"]`)
	if want, _ := os.ReadFile(s.path("out/deep/unsat.cnf.core")); s.downloaded("unsat.cnf.core") != string(want) {
		t.Error("the core is not that of the output folder")
	}
	s.click(`details[open] summary`)

	s.write("in/hard.cnf", hopeless)
	s.expect(`text("#open .running")`)
	s.do(chromedp.SetUploadFiles(chromedp.CSS("#files"), []string{s.write("waits.cnf", generate.Pigeonhole(15))}, chromedp.NodeReady))
	s.expect(`text("#open .file") === "hard.cnf|waits.cnf" && text("#open .queued")`)
	s.checkLayout("unlocked")
	s.click(`[aria-label="Cancel: waits.cnf"]`)
	s.expect(`text("#open .file") === "hard.cnf" && all("#jobs .cancelled").length === 1`)
	s.click(`[aria-label="Cancel: hard.cnf"]`)
	s.expect(`all("#open .job").length === 0 && all("#jobs .cancelled").length === 2`)

	s.enter("#limit", "soon")
	s.click(`[aria-label="Retry: hard.cnf"]`)
	s.expect(`text("#messages .error").includes("expected a time")`)
	s.enter("#limit", "50ms")
	s.click(`[aria-label="Retry: hard.cnf"]`)
	s.expect(`all("#jobs .timeout").length === 1 && all("#jobs .job").length === 4 && all("#jobs")[0].textContent.includes("within 50ms")`)
	s.click("#superseded")
	s.expect(`all(".job.superseded").length === 1 && all(".job.superseded button").length === 0`)

	s.click("#lock")
	s.expect(`text("button") === "Unlock|Newer|Older"`)
}

func TestAReportOfManyMembers(t *testing.T) {
	s := newSite(t)
	db, err := state.Open(s.path("state"))
	testkit.Must(t, err)
	defer db.Close()
	// The first member is timed on every job, and the others only where they win.
	const members = 40
	live := overview.Live{PID: 1, Out: "/out", TakesJobs: true, Basis: overview.Basis{Options: learner.Options{History: 99}, Task: learner.Task{Limit: 10}}}
	live.Workers = []protocol.WorkerState{{Name: strings.Repeat("worker", 20), Solvers: []string{strings.Repeat("solver", 20)}}}
	for i := range members {
		name := fmt.Sprint("symmetry+cadical", strings.Repeat("-option", i/3), i)
		live.Basis.Task.Solvers = append(live.Basis.Task.Solvers, learner.Solver{Name: name})
		testkit.Must(t, db.Commit([]state.Entry{{
			Out:    live.Out,
			Result: &results.Result{File: fmt.Sprint(i%30, hostile), Status: results.Sat, Solver: name, CPUSeconds: 1, Slices: learner.Schedule{{Solver: name, Seconds: 1, Restart: true}}},
			Observation: &learner.Observation{ID: name, Limit: 10, Runs: []learner.Run{
				{Solver: live.Basis.Task.Solvers[0].Name, Seconds: 2, Finished: true}, {Solver: name, Seconds: 1, Finished: true},
			}},
		}}))
	}
	policy, err := learner.New("parallel", learner.Options{})
	testkit.Must(t, err)
	var report strings.Builder
	testkit.Must(t, page.Report(&report, overview.Source{Store: db, Live: func() overview.Live { return live }, WithPolicy: func(use func(learner.Policy)) { use(policy) }}))

	s.do(chromedp.Navigate("file://" + testkit.Write(t, s.path("report.html"), []byte(report.String()))))
	s.expect(noActions + ` && all("#jobs .job").length === 15 && document.title === "satfolio" && document.images.length === 0`)
	s.expect(fmt.Sprint(`new Set(all("#solvers .dot").map((e) => getComputedStyle(e).backgroundColor)).size === `, members))
	s.expect(`text("#alone td") === "satfolio|40 of 40|1 s|symmetry+cadical0|40 of 40|2 s"`)
	s.checkLayout("report")
	s.click("#older")
	s.expect(`all("#jobs .job").length === 15 && all("#older")[0].disabled`)
	s.click("#superseded")
	s.enter("#search", "9<img")
	s.expect(`text("#jobs .tag") === "superseded" && all("#jobs .job").length === 4`)
}
