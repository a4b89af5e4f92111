// Package page serves the page, the routes that it reads and the metrics, and writes the
// same page as a report. With the token, the page also uses the routes of internal/api.
//
// May import: internal/api, internal/results, internal/state, internal/view/overview
package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/state"
	"satfolio/internal/view/overview"
)

//go:embed assets
var assets embed.FS

// chartedJobs keeps the page quick however long the daemon has run.
const chartedJobs = 5000

type drawing struct {
	Status  overview.Status  `json:"status"`
	Learned overview.Learned `json:"learned"`
	// Costs are of the latest jobs that ran a solver: the time of the end, the CPU seconds, and 1 if answered.
	Costs [][3]float64 `json:"costs"`
}

func overviewOf(source overview.Source) (o drawing, err error) {
	if o.Status, err = source.Status(); err != nil {
		return o, err
	}
	if o.Learned, err = source.Learned(nil); err != nil {
		return o, err
	}
	costs, err := source.Store.Costs(chartedJobs)
	o.Costs = make([][3]float64, len(costs))
	for i, c := range costs {
		if o.Costs[i] = [3]float64{c.Finished, c.Seconds, 0}; c.Answered {
			o.Costs[i][2] = 1
		}
	}
	return o, err
}

// writePage writes one file with everything in it. With data it is a report;
// without, it asks the API. Its policy lets only our own script run.
func writePage(w io.Writer, data any) error {
	read := func(name string) string {
		text, _ := assets.ReadFile("assets/" + name)
		return string(text)
	}
	script := "'use strict';\n/*\n" + read("vendor/uPlot.LICENSE") + "*/\n" + read("vendor/uPlot.iife.min.js")
	for _, name := range []string{"common.js", "charts.js", "actions.js", "jobs.js", "page.js"} {
		script += read(name)
	}
	sum := sha256.Sum256([]byte(script))
	embedded, err := json.Marshal(data) // escapes <, so no name can end the element
	if err != nil {
		return err
	}
	_, err = strings.NewReplacer(
		"{{hash}}", base64.StdEncoding.EncodeToString(sum[:]), "{{style}}", read("vendor/uPlot.min.css")+read("page.css"),
		"{{data}}", string(embedded), "{{script}}", script,
	).WriteString(w, read("page.html"))
	return err
}

// Report writes the page as it is now, with the latest jobs.
func Report(w io.Writer, source overview.Source) error {
	o, err := overviewOf(source)
	if err != nil {
		return err
	}
	jobs, err := source.Jobs(state.Filter{}, chartedJobs)
	if err != nil {
		return err
	}
	return writePage(w, map[string]any{"overview": o, "jobs": jobs, "made": time.Now().Unix()})
}

// Handler serves everything. On loopback it refuses foreign Host headers, since
// a hostile site can point its own name at 127.0.0.1.
func Handler(source overview.Source, loopback bool) http.Handler {
	mux := http.NewServeMux()
	route := func(path string, answer func(*http.Request) (any, error)) {
		mux.HandleFunc("GET /api/"+path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			value, err := answer(r)
			if refusal, is := errors.AsType[api.Refusal](err); is {
				w.WriteHeader(refusal.Status)
				value = refusal
			} else if err != nil {
				http.Error(w, err.Error(), http.StatusInternalServerError)
				return
			}
			_ = json.NewEncoder(w).Encode(value) // the client has gone
		})
	}
	route("status", func(*http.Request) (any, error) { return source.Status() })
	route("schedule", func(*http.Request) (any, error) { return source.Learned(nil) })
	route("overview", func(*http.Request) (any, error) { return overviewOf(source) })
	route("jobs", func(r *http.Request) (any, error) { return listJobs(source, r.URL.Query()) })
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = writePage(w, nil)
	})
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if troubles := source.Live().Troubles; len(troubles) > 0 {
			http.Error(w, strings.Join(troubles, "\n"), http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ok")
	})
	mux.Handle("GET /metrics", metrics(source))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if loopback && !api.IsLoopback(r.Host) {
			http.Error(w, "this page answers only to localhost", http.StatusForbidden)
			return
		}
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}
