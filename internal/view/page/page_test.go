package page

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/view/overview"
	"satfolio/learner"
)

// sourceOf has an unsat job for each name.
func sourceOf(t *testing.T, live overview.Live, names ...string) overview.Source {
	db, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(db.Close)
	for _, name := range names {
		testkit.Must(t, db.Commit([]state.Entry{{Result: &results.Result{File: name, Status: results.Unsat}}}))
	}
	policy, err := learner.New("parallel", learner.Options{})
	testkit.Must(t, err)
	live.Basis.Task = learner.Task{Limit: 1, Solvers: []learner.Solver{{Name: "a"}}}
	return overview.Source{Store: db, Live: func() overview.Live { return live }, WithPolicy: func(use func(learner.Policy)) { use(policy) }}
}

func TestRoutes(t *testing.T) {
	source := sourceOf(t, overview.Live{PID: 1}, "006.cnf", "007.cnf", "008.cnf")
	local, public, troubled := Handler(source, true), Handler(source, false), Handler(sourceOf(t, overview.Live{Troubles: []string{"disk full"}}), true)
	for _, c := range []struct {
		handler                  http.Handler
		method, path, host, want string
		code                     int
	}{
		{local, "GET", "/", "localhost", "<title>satfolio</title>", 200},
		{local, "GET", "/healthz", "localhost:1", "^ok", 200},
		{troubled, "GET", "/healthz", "localhost", "^disk full", 503},
		{local, "GET", "/metrics", "127.0.0.1", `(?m)^satfolio_jobs_total\{status="unsat"\} 3$`, 200},
		{local, "GET", "/api/status", "[::1]", `"daemon_running":true`, 200},
		{local, "GET", "/api/jobs?q=007", "localhost", `^\[\{"id":\d+,"finished":[\d.]+,"file":"007.cnf"`, 200},
		{local, "GET", "/api/jobs?q=%25", "localhost", `^\[\]`, 200},
		{local, "GET", "/api/jobs?before=2", "localhost", `^\[\{"id":1,`, 200},
		{local, "GET", "/api/jobs?status=unsat&latest=true&limit=1", "localhost", `^\[\{"id":3,[^{]*"superseded":false\}\]`, 200},
		{local, "GET", "/api/jobs?status=timeout", "localhost", `^\[\]`, 200},
		{local, "GET", "/api/jobs?status=late", "localhost", `^\{"error":".*late.*timeout`, 400},
		{local, "GET", "/api/jobs?limit=1001", "localhost", `from 1 to 1000`, 400},
		{local, "GET", "/api/jobs?latest=yes", "localhost", `true or false`, 400},
		{local, "GET", "/api/status", "localhost.example", "only to localhost", 403},
		{public, "GET", "/api/status", "localhost.example", `"jobs":3`, 200},
		{local, "POST", "/api/status", "localhost", "", 405},
	} {
		request, response := httptest.NewRequest(c.method, c.path, nil), httptest.NewRecorder()
		request.Host = c.host
		if c.handler.ServeHTTP(response, request); response.Code != c.code || !regexp.MustCompile(c.want).Match(response.Body.Bytes()) {
			t.Errorf("%s %s%s: %d %.300s", c.method, c.host, c.path, response.Code, response.Body)
		}
	}
}

func TestANameCannotEndTheReportsData(t *testing.T) {
	var report strings.Builder
	testkit.Must(t, Report(&report, sourceOf(t, overview.Live{}, "</script>{{script}}.cnf")))
	if !strings.Contains(report.String(), `\u003c/script\u003e{{script}}.cnf`) {
		t.Error("the name is not there as text")
	}
}
