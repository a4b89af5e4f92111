package main

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func (s *site) writeToken(token string) {
	testkit.Must(s, os.WriteFile(s.path("token"), []byte(token+"\n"), 0o600))
}

// TestEveryDescribedReplyCanBeHad also shows that no refusal harms the job that runs meanwhile.
func TestEveryDescribedReplyCanBeHad(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("max-queue = 2\nmax-upload = '1EB'\nclient-timeout = '1s'\nsolvers = ['gophersat', 'gated']" + s.solver("gated", gated))
	s.writeToken("secret")
	s.wrapper = []string{"sh", "-c", `ulimit -n 256 && exec "$@"`, "sh"}
	testkit.Must(t, os.MkdirAll(s.path("out/blocked.cnf.json"), 0o777))
	s.drop("blocked.cnf", easySat)
	testkit.Write(t, s.path("state/submitted"), nil)
	p, c := s.serve("--listen=0", "--token-file=token"), s.onSocket("state")
	c.gets(500, "not a directory", "POST /api/jobs", easySat.DIMACS())
	testkit.Must(t, os.Remove(s.path("state/submitted")))

	open, proved := c.queues(easyUnsat, "solvers=gated"), api.JobPath(c.solves(generate.Pigeonhole(4), "solvers=gophersat&proof=1&core=1", results.Unsat).ID)
	damaged := c.solves(easySat, "solvers=gophersat", results.Sat).ID
	testkit.Write(t, s.path("state/submitted", damaged+".json"), nil)
	p.awaitEvent("result_blocked", "")
	ofJobs := []string{"GET %s", "GET %s/solution", "GET %s/proof", "GET %s/core", "POST %s/cancel", "POST %s/retry"}
	all := []string{"POST /api/jobs", "GET /api/queue", "GET /api/openapi.yaml"}
	for _, form := range ofJobs {
		all = append(all, fmt.Sprintf(form, open))
		c.gets(200, "", fmt.Sprintf(form, proved), nil)
		c.gets(500, "not a result", fmt.Sprintf(form, api.JobPath(damaged)), nil)
		c.comesTo(409, "in the way", fmt.Sprintf(form, api.JobPath(api.FileID("blocked.cnf"))))
		for _, id := range []string{"none", api.KeyedID("none"), api.FileID("none.cnf"), api.FileID("../state/submitted/" + damaged)} {
			c.gets(404, "no job", fmt.Sprintf(form, api.JobPath(id)), nil)
		}
	}
	c.gets(202, "", "GET "+open, nil)
	c.gets(202, "", "POST "+open+"/retry", nil)
	c.gets(409, "no result yet", "GET "+open+"/solution", nil)
	c.gets(200, strings.TrimPrefix(open, "/api/jobs/"), "GET /api/queue?limit=1", nil)
	c.gets(200, api.OpenAPI, "GET /api/openapi.yaml", nil)

	network := c.at(p.address())
	for _, request := range all {
		c.gets(400, "unknown parameter", request+"?timeuot=1", nil)
		network.gets(401, "Bearer", request, nil)
		network.with("Authorization", "Bearer secre").gets(401, "wrong", request, nil)
		network.with("Authorization", "Bearer secret", "Origin", "http://elsewhere.example").gets(403, "another site", request, nil)
	}
	for query, want := range map[string]string{
		"timeout=soon": "expected a time", "wait=-1": "expected a time", "priority=0": "expected a number", "proof": "true or false", "name=%ff": "UTF-8",
		"solvers=walk": "no solver walk", "solvers=gated&proof=true": "can write a DRAT proof", "name=a&name=b": "twice",
	} {
		c.gets(400, want, "POST /api/jobs?"+query, easySat.DIMACS())
	}
	c.with("Content-Type", "multipart/form-data").gets(415, "--data-binary", "POST /api/jobs", nil)
	for code, length := range map[int]int64{408: 100, 413: 2e18, 507: 9e17} {
		if e := c.begin(s.dialSocket(), fmt.Sprint("Content-Length: ", length), "p cnf")(); e.code != code {
			t.Errorf("for %d bytes: %d %s", length, e.code, e.text)
		}
	}
	keyed := c.with(api.KeyHeader, "key")
	second := keyed.queues(hopeless(0), "solvers=gated")
	c.gets(429, "--max-queue", "POST /api/jobs", easySat.DIMACS())
	keyed.gets(409, "another formula", "POST /api/jobs", easySat.DIMACS())
	keyed.queues(hopeless(0), "solvers=gated")
	// Whether the result is written before the reply is a race, which is lost soon enough.
	testkit.Eventually(t, "a cancellation is under way", func() bool {
		c.gets(202, "", "POST "+second+"/retry", nil)
		e, _ := c.try("POST "+second+"/cancel?wait=0", nil)
		c.ends(second, results.Cancelled)
		return e.code == 202
	})

	var waiters []net.Conn
	for _, request := range all {
		testkit.Eventually(t, "there are too many connections", func() bool {
			waiters = append(waiters, s.dialSocket())
			_, _ = fmt.Fprintf(waiters[len(waiters)-1], "GET %s?wait=60 HTTP/1.1\r\nHost: satfolio\r\n\r\n", open)
			e, _ := c.try(request+"?timeuot=1", nil) // which does nothing if it gets through
			return e.code == 503 && strings.Contains(e.Error, "most connections")
		})
	}
	for _, connection := range waiters {
		connection.Close()
	}
	testkit.Write(t, s.path("gate"), nil)
	c.comesTo(200, `"unsat"`, "GET "+open)

	for route, codes := range describedReplies() {
		for _, code := range codes {
			if _, seen := c.seen.Load(route + " " + code); !seen {
				t.Errorf("%s never gave %s", route, code)
			}
		}
	}
}

func TestABodyThatIsNotWholeIsNoJob(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("max-upload = '1MB'\nclient-timeout = '1h'")
	s.writeToken("secret")
	p, c := s.serve("--listen=0", "--token-file=token"), s.onSocket("state")
	const start = "1 2 0\n-1 0\n" // a formula by itself
	for headers, body := range map[string]string{"Content-Length: 100": start, "Transfer-Encoding: chunked": "b\r\n" + start + "\r\n"} {
		connection := s.dialSocket()
		reply := c.begin(connection, headers, body)
		testkit.Must(t, connection.(*net.UnixConn).CloseWrite())
		if e := reply(); e.code != 400 || !strings.Contains(e.Error, "broke off") {
			t.Errorf("with %s: %d %s", headers, e.code, e.text)
		}
	}
	if e, err := c.try("POST /api/jobs", io.MultiReader(bytes.NewReader(make([]byte, 2<<20)))); e.code != 413 {
		t.Errorf("without a length: %d %s (%v)", e.code, e.text, err)
	}
	connection, err := net.Dial("tcp", strings.TrimPrefix(p.address(), "http://"))
	testkit.Must(t, err)
	if e := c.begin(connection, "Content-Length: 100\r\nAuthorization: Bearer wrong", start)(); e.code != 401 {
		t.Errorf("a wrong token, before the body is there: %d %s", e.code, e.text)
	}
	if len(s.spooled()) > 0 {
		t.Errorf("%v is left", s.spooled())
	}

	c.begin(s.dialSocket(), "Content-Length: 100", start)
	testkit.Eventually(t, "the upload has begun", func() bool { return len(s.spooled()) == 1 })
	p.kill()
	if p = s.once(); len(s.spooled())+len(p.events("job_finished", "")) > 0 {
		t.Errorf("%v is left after a crash", s.spooled())
	}
}

func TestTheNetworkTakesJobsOnlyWithTheToken(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	p := s.serve("--listen=0")
	anyone := s.onSocket("state").at(p.address())
	holder := anyone.with("Authorization", "Bearer first")
	holder.gets(403, "--token-file", "POST /api/jobs", easySat.DIMACS())

	reload := func(event string, count int) {
		p.signal(syscall.SIGHUP)
		testkit.Eventually(t, event, func() bool { return len(p.events(event, "")) == count })
	}
	s.writeToken("first")
	s.configure("token-file = 'token'")
	reload("reloaded", 1)
	holder.with("Origin", anyone.base, "Sec-Fetch-Site", "same-origin").solves(easySat, "", results.Sat)
	holder.with("Sec-Fetch-Site", "cross-site").gets(403, "another site", "GET /api/queue", nil)
	holder.with("Host", "rebound.example").gets(403, "localhost", "GET /api/queue", nil)
	anyone.gets(200, `"sat"`, "GET /api/jobs", nil)

	s.writeToken("")
	reload("reload_failed", 1)
	holder.gets(200, "[]", "GET /api/queue", nil)
	s.writeToken("second")
	testkit.Must(t, os.Chmod(s.path("token"), 0o644))
	reload("reloaded", 2)
	holder.gets(401, "wrong", "GET /api/queue", nil)
	anyone.with("Authorization", "bearer second").gets(200, "[]", "GET /api/queue", nil)
	if p.stop(); len(p.events("token_readable", "")) != 1 || len(p.events("token_exposed", "")) != 0 || strings.Contains(p.log(), "first") {
		t.Error("the log is wrong about the token")
	}
	s.fails("reading the token", "run", "--listen=0", "--token-file=none")
}

func TestATokenCrossesANetworkUnderTLSOrWithAWarning(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.writeToken("secret")
	s.configure("token-file = 'token'\nlisten = '0.0.0.0:0'")
	if len(s.once().events("token_exposed", "")) != 1 {
		t.Error("there is no warning")
	}

	lender := httptest.NewTLSServer(http.NotFoundHandler()) // of a certificate for 127.0.0.1
	defer lender.Close()
	certificate := lender.TLS.Certificates[0]
	key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	testkit.Must(t, err)
	testkit.Write(t, s.path("cert"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}))
	testkit.Write(t, s.path("key"), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
	s.fails("--tls-cert", "run", "--tls-cert=cert", "--tls-key=token")
	p := s.serve("--tls-cert=cert", "--tls-key=key")
	port := regexp.MustCompile(`https://.*:(\d+)/`).FindStringSubmatch(p.events("listening", "")[0].Message)[1]
	c := s.onSocket("state").with("Authorization", "Bearer secret")
	c.at("http://127.0.0.1:"+port).gets(400, "HTTPS", "GET /healthz", nil)
	c.base, c.client = "https://127.0.0.1:"+port, lender.Client()
	if c.solves(easySat, "", results.Sat); len(p.events("token_exposed", "")) > 0 {
		t.Error("there is a warning in spite of TLS")
	}
}
