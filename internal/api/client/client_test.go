package client

import (
	"context"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/view/eventlog"
)

const formula = "p cnf 3 2\n1 0\n-1 2 0\n"

func settingsFor(t *testing.T, server string) *configs.Settings {
	settings, err := configs.LoadFlags(nil)
	testkit.Must(t, err)
	settings.Server = server
	return settings
}

func solve(ctx context.Context, t *testing.T, settings *configs.Settings, input io.Reader) (*results.Result, error) {
	c, err := New(settings, eventlog.New(io.Discard, "json", "info"))
	if err != nil {
		return nil, err
	}
	defer c.Close()
	result, release, err := c.Solve(ctx, Call{Name: "f.cnf", Input: input, Settings: settings})
	t.Cleanup(release)
	return result, err
}

func serving(t *testing.T, handle http.HandlerFunc) *configs.Settings {
	server := httptest.NewServer(handle)
	t.Cleanup(server.Close)
	return settingsFor(t, server.URL)
}

func saying(job, file string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			fmt.Fprint(w, job)
		} else {
			fmt.Fprint(w, file)
		}
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret")) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func TestALyingServerIsNotBelieved(t *testing.T) {
	const sat = `{"id":"1","status":"sat","verified":true}`
	for _, c := range []struct{ job, solution, want string }{
		{sat, "s SATISFIABLE\nv 1 2 -3 0\n", ""},
		{sat, "s SATISFIABLE\nv 1 -2 3 0\n", "does not satisfy clause 2"},
		{sat, "s SATISFIABLE\n", "does not satisfy clause 1"},
		{sat, "s SATISFIABLE\nv 1 2 -2 0\n", "both true and false"},
		{sat, "s SATISFIABLE\nv 1 2 4 0\n", "no literal of the formula"},
		{sat, "s UNSATISFIABLE\n", "does not say SATISFIABLE"},
		{`{"id":"1","status":"unsat","sha256":"00"}`, "", "for other bytes"},
		{`{"id":"1","status":"fine"}`, "", "is it satfolio?"},
		{`<html>`, "", "what satfolio would not"},
	} {
		_, err := solve(t.Context(), t, serving(t, saying(c.job, c.solution)), strings.NewReader(formula))
		expectError(t, err, c.want)
	}
}

func TestLostRepliesAndAFullQueueMakeNoSecondJob(t *testing.T) {
	var requests atomic.Int32
	var firstKey atomic.Value
	settings := serving(t, func(w http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); r.Method == http.MethodPost {
			key := r.Header.Get(api.KeyHeader)
			if firstKey.CompareAndSwap(nil, key); string(body) != formula || key == "" || key != firstKey.Load() {
				t.Errorf("sent %q with the key %q", body, key)
			}
		}
		switch requests.Add(1) {
		case 1, 4:
			panic(http.ErrAbortHandler)
		case 2:
			w.WriteHeader(http.StatusTooManyRequests)
		case 3, 5:
			fmt.Fprint(w, `{"id":"1","status":"queued"}`)
		case 6:
			fmt.Fprint(w, `{"id":"1","status":"unsat","proof":"there"}`)
		case 7:
			w.Header().Set("Content-Length", "99")
			fmt.Fprint(w, "1 2 3 0\n1 2")
		default:
			fmt.Fprint(w, "0\n")
		}
	})
	settings.Proof = true
	result, err := solve(t.Context(), t, settings, strings.NewReader(formula))
	testkit.Must(t, err)
	if proof, err := os.ReadFile(string(result.ProofFile)); string(proof) != "0\n" {
		t.Errorf("the proof is %q, %v", proof, err)
	}
}

func TestAJobIsCancelledEvenBeforeItsIDHasCome(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	var id, cancelled atomic.Value
	settings := serving(t, func(w http.ResponseWriter, r *http.Request) {
		if _, _ = io.Copy(io.Discard, r.Body); r.URL.Path == api.JobsPath {
			id.Store(api.KeyedID(r.Header.Get(api.KeyHeader)))
			interrupt()
			<-r.Context().Done()
			return
		}
		cancelled.Store(r.URL.Path)
		fmt.Fprint(w, `{"id":"1","status":"cancelled"}`)
	})
	if result, err := solve(ctx, t, settings, strings.NewReader(formula)); err != nil || result.Status != "" || cancelled.Load() != fmt.Sprint("/api/jobs/", id.Load(), "/cancel") {
		t.Errorf("got %+v, %v, after %v", result, err, cancelled.Load())
	}
}

func TestAFileThatChangesIsNotSentAgain(t *testing.T) {
	path := testkit.Write(t, filepath.Join(t.TempDir(), "f.cnf"), []byte(formula))
	file, err := os.Open(path)
	testkit.Must(t, err)
	defer file.Close()
	_, err = solve(t.Context(), t, serving(t, func(w http.ResponseWriter, _ *http.Request) {
		_ = os.Truncate(path, 3)
		w.WriteHeader(http.StatusTooManyRequests)
	}), file)
	expectError(t, err, "changed while it was being sent")
}

func TestTheTokenAndAPrivateAuthority(t *testing.T) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer right" {
			http.Error(w, `{"error":"wrong token"}`, http.StatusUnauthorized)
			return
		}
		fmt.Fprint(w, `{"id":"1","status":"timeout"}`)
	}))
	defer server.Close()
	authority := testkit.Write(t, filepath.Join(t.TempDir(), "ca"), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	token := testkit.Write(t, filepath.Join(t.TempDir(), "token"), []byte("right\n"))
	for _, c := range []struct{ authority, file, variable, want string }{
		{authority, token, "secret", ""},
		{authority, "", "right", ""},
		{authority, "", "secret", "wrong token (--token-file or SATFOLIO_TOKEN)"},
		{authority, "", "secret\nsecret", "must be one word"},
		{"", token, "", "--server-ca"},
		{token, token, "", "holds no certificate"},
	} {
		t.Setenv(tokenVariable, c.variable)
		settings := settingsFor(t, server.URL)
		settings.ServerCA, settings.TokenFile = c.authority, c.file
		_, err := solve(t.Context(), t, settings, strings.NewReader(formula))
		expectError(t, err, c.want)
	}
}

func TestAServerThatWasNeverThereIsAnError(t *testing.T) {
	elsewhere := serving(t, func(http.ResponseWriter, *http.Request) { t.Error("a redirection was followed") })
	moved := serving(t, http.RedirectHandler(elsewhere.Server, http.StatusTemporaryRedirect).ServeHTTP)
	for server, want := range map[string]string{
		t.TempDir():                          "is `satfolio run` running there?",
		filepath.Join(t.TempDir(), "absent"): "neither a daemon's state folder nor a URL",
		moved.Server:                         "307 Temporary Redirect",
		strings.Replace(moved.Server, "http", "https", 1):        "does not speak TLS",
		strings.Replace(moved.Server, "//", "//user:secret@", 1): "the token goes in --token-file",
	} {
		_, err := solve(t.Context(), t, settingsFor(t, server), strings.NewReader(formula))
		expectError(t, err, want)
	}
}
