package server_test

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/legacy"

	"satfolio/configs"
	"satfolio/daemon"
	"satfolio/internal/api"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// startDaemon returns a client on the socket of a real daemon.
func startDaemon(t *testing.T) *http.Client {
	t.Chdir(t.TempDir())
	settings, err := configs.LoadFlags(nil)
	testkit.Must(t, err)
	settings.State, settings.Solvers, settings.MaxQueue = "state", []string{"gophersat"}, 1
	ended := make(chan error)
	go func() {
		ended <- daemon.Run(t.Context(), daemon.Options{Load: func() (*configs.Settings, error) { return settings, nil }, Log: io.Discard})
	}()
	t.Cleanup(func() { testkit.Must(t, <-ended) })
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) { return api.Dial(ctx, "state") }
	testkit.Eventually(t, "the daemon listens", func() bool {
		connection, err := dial(t.Context(), "", "")
		return err == nil && connection.Close() == nil
	})
	return &http.Client{Transport: &http.Transport{DialContext: dial}}
}

// This has each kind of body. The tests in cmd/satfolio bring about each status of each route.
func TestRepliesAreAsDescribed(t *testing.T) {
	client := startDaemon(t)
	spec, err := openapi3.NewLoader().LoadFromData([]byte(api.OpenAPI))
	testkit.Must(t, err)
	for _, schema := range spec.Components.Schemas {
		schema.Value.AdditionalProperties.Has = new(false)
	}
	router, err := legacy.NewRouter(spec)
	testkit.Must(t, err)

	unsat, hard := api.JobPath(api.KeyedID("unsat")), api.JobPath(api.KeyedID("hard"))
	for _, step := range []struct {
		code         int
		request, key string
		body         []byte
	}{
		{200, "POST /api/jobs?wait=60", "sat", generate.Trivial(0).DIMACS()},
		{200, "POST /api/jobs?wait=60", "rejected", []byte("no formula")},
		{200, "POST /api/jobs?wait=60&proof=true&core=true", "unsat", generate.Pigeonhole(3).DIMACS()},
		{409, "POST /api/jobs", "unsat", nil},
		{200, "GET " + unsat, "", nil},
		{200, "GET " + unsat + "/solution", "", nil},
		{200, "GET " + unsat + "/proof", "", nil},
		{200, "GET " + unsat + "/core", "", nil},
		{404, "GET " + hard, "", nil},
		{202, "POST /api/jobs", "hard", generate.Hopeless(1).DIMACS()},
		{429, "POST /api/jobs", "", nil},
		{200, "GET /api/queue", "", nil},
		{200, "POST " + hard + "/cancel", "", nil},
		{200, "POST " + hard + "/retry?timeout=10ms&wait=60", "", nil},
		{200, "GET /api/openapi.yaml", "", nil},
	} {
		method, path, _ := strings.Cut(step.request, " ")
		request, err := http.NewRequest(method, "http://satfolio"+path, bytes.NewReader(step.body))
		testkit.Must(t, err)
		request.Header.Set(api.KeyHeader, step.key)
		route, _, err := router.FindRoute(request)
		testkit.Must(t, err)
		response, err := client.Do(request)
		testkit.Must(t, err)
		err = openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
			RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route},
			Status:                 response.StatusCode, Header: response.Header, Body: response.Body,
		})
		if response.Body.Close(); err != nil || response.StatusCode != step.code {
			t.Errorf("%s gives %d, want %d: %v", step.request, response.StatusCode, step.code, err)
		}
	}
}
