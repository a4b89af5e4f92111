package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"go.yaml.in/yaml/v3"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// describedReplies has the codes of each route in the OpenAPI description. Bodies are held against it in
// internal/api/server: the validator would slow each start of this binary, which is also the program.
var describedReplies = sync.OnceValue(func() map[string][]string {
	var spec struct {
		Paths map[string]map[string]struct{ Responses map[string]any }
	}
	if err := yaml.Unmarshal([]byte(api.OpenAPI), &spec); err != nil {
		panic(err)
	}
	codes := map[string][]string{}
	for path, operations := range spec.Paths {
		for method, operation := range operations {
			codes[strings.ToUpper(method)+" "+path] = slices.Collect(maps.Keys(operation.Responses))
		}
	}
	return codes
})

// caller is an HTTP client that holds every reply's code against the OpenAPI description.
type caller struct {
	*site
	client  *http.Client
	base    string
	headers []string // names and values by turns
	// seen has "METHOD route code" for each reply.
	seen *sync.Map
}

func (s *site) onSocket(state string) caller {
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) { return api.Dial(ctx, s.path(state)) }
	return caller{site: s, client: &http.Client{Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true}}, base: "http://satfolio", seen: new(sync.Map)}
}

func (c caller) at(base string) caller {
	c.base, c.client = base, &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	return c
}

func (c caller) with(headers ...string) caller {
	c.headers = append(headers, c.headers...)
	return c
}

// exchange is a reply. Job holds whatever fields of a job, or of a refusal, it has.
type exchange struct {
	api.Job
	code   int
	header http.Header
	text   string
}

// try takes a request such as "GET /api/queue", and fails only if there is no reply.
func (c caller) try(request string, body io.Reader) (exchange, error) {
	c.Helper()
	method, path, _ := strings.Cut(request, " ")
	sent, err := http.NewRequest(method, c.base+path, body)
	if err != nil {
		return exchange{}, err
	}
	for i := len(c.headers) - 2; i >= 0; i -= 2 {
		sent.Header.Set(c.headers[i], c.headers[i+1])
	}
	sent.Host = sent.Header.Get("Host")
	response, err := c.client.Do(sent)
	if err != nil {
		return exchange{}, err
	}
	defer response.Body.Close()
	return c.judge(sent, response)
}

func (c caller) judge(sent *http.Request, response *http.Response) (exchange, error) {
	c.Helper()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return exchange{}, err
	}
	e := exchange{code: response.StatusCode, header: response.Header, text: string(text)}
	_ = json.Unmarshal(text, &e.Job)
	route := sent.Method + " " + regexp.MustCompile(`^/api/jobs/[^/]+`).ReplaceAllString(sent.URL.Path, api.JobPath("{id}"))
	if codes, described := describedReplies()[route]; described && !slices.Contains(codes, fmt.Sprint(e.code)) {
		c.Errorf("%s gives %d, which is not described", route, e.code)
	}
	c.seen.Store(fmt.Sprint(route, " ", e.code), true)
	return e, nil
}

// gets fails unless the reply has that code, and holds the text.
func (c caller) gets(code int, text, request string, body []byte) exchange {
	c.Helper()
	e, err := c.try(request, bytes.NewReader(body))
	if err != nil || e.code != code || !strings.Contains(e.text, text) {
		c.Fatalf("%.200s: want %d with %q, got %d %.600s (%v)", request, code, text, e.code, e.text, err)
	}
	return e
}

// solves submits a formula, and waits for its result.
func (c caller) solves(f generate.Formula, query string, want results.Status) exchange {
	c.Helper()
	return c.gets(http.StatusOK, `"status":"`+string(want), "POST /api/jobs?wait=60s&"+query, f.DIMACS())
}

// queues submits a formula that must have no result yet, and returns the job's path.
func (c caller) queues(f generate.Formula, query string) string {
	c.Helper()
	return c.gets(http.StatusAccepted, "", "POST /api/jobs?"+query, f.DIMACS()).header.Get("Location")
}

func (c caller) ends(job string, want results.Status) exchange {
	c.Helper()
	return c.gets(http.StatusOK, `"status":"`+string(want), "GET "+job+"?wait=60s", nil)
}

// comesTo repeats a request until the reply has that code, and holds the text.
func (c caller) comesTo(code int, text, request string) {
	c.Helper()
	testkit.Eventually(c.T, fmt.Sprint(request, " gives ", code, " ", text), func() bool {
		e, _ := c.try(request, nil)
		return e.code == code && strings.Contains(e.text, text)
	})
}

// begin sends a submission's headers and the start of its body. The function that it returns awaits the reply.
func (c caller) begin(connection net.Conn, headers, start string) (reply func() exchange) {
	c.Helper()
	c.Cleanup(func() { connection.Close() })
	testkit.Must(c.T, connection.SetDeadline(time.Now().Add(time.Minute)))
	_, err := fmt.Fprintf(connection, "POST /api/jobs HTTP/1.1\r\nHost: localhost\r\n%s\r\n\r\n%s", headers, start)
	testkit.Must(c.T, err)
	return func() exchange {
		c.Helper()
		sent, _ := http.NewRequest(http.MethodPost, c.base+api.JobsPath, nil)
		response, err := http.ReadResponse(bufio.NewReader(connection), sent)
		testkit.Must(c.T, err)
		defer response.Body.Close()
		e, err := c.judge(sent, response)
		testkit.Must(c.T, err)
		return e
	}
}

func (s *site) dialSocket() net.Conn {
	s.Helper()
	connection, err := api.Dial(s.Context(), s.path("state"))
	testkit.Must(s, err)
	s.Cleanup(func() { connection.Close() })
	return connection
}
