// Package page serves the read-only page, its API and the metrics, and writes the
// same page as a report.
//
// May import: internal/state, internal/view/overview
package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"satfolio/internal/state"
	"satfolio/internal/view/overview"
)

//go:embed assets
var assets embed.FS

const (
	// chartedJobs keeps the page quick however long the daemon has run.
	chartedJobs = 5000
	pageSize    = 25
)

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

func jobsOf(source overview.Source, text string, before int64, most int) ([]state.Job, error) {
	jobs := []state.Job{}
	err := source.Store.Jobs(text, before, most, func(job state.Job) error { jobs = append(jobs, job); return nil })
	return jobs, err
}

// writePage writes one file with everything in it. With data it is a report;
// without, it asks the API. Its policy lets only our own script run.
func writePage(w io.Writer, data any) error {
	read := func(name string) string {
		text, _ := assets.ReadFile("assets/" + name)
		return string(text)
	}
	script := "/*\n" + read("vendor/uPlot.LICENSE") + "*/\n" + read("vendor/uPlot.iife.min.js") + read("page.js")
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
	jobs, err := jobsOf(source, "", 0, chartedJobs)
	if err != nil {
		return err
	}
	return writePage(w, map[string]any{"overview": o, "jobs": jobs, "made": time.Now().Unix()})
}

// Handler serves everything. On loopback it refuses foreign Host headers, since
// a hostile site can point its own name at 127.0.0.1.
func Handler(source overview.Source, loopback bool) http.Handler {
	mux := http.NewServeMux()
	api := func(path string, answer func(*http.Request) (any, error)) {
		mux.HandleFunc("GET /api/"+path, func(w http.ResponseWriter, r *http.Request) {
			value, err := answer(r)
			if err != nil {
				http.Error(w, err.Error(), http.StatusInternalServerError)
				return
			}
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(value) // the client has gone
		})
	}
	api("status", func(*http.Request) (any, error) { return source.Status() })
	api("schedule", func(*http.Request) (any, error) { return source.Learned(nil) })
	api("overview", func(*http.Request) (any, error) { return overviewOf(source) })
	api("jobs", func(r *http.Request) (any, error) {
		before, _ := strconv.ParseInt(r.FormValue("before"), 10, 64)
		return jobsOf(source, r.FormValue("q"), before, pageSize+1) // one more shows that there is another page
	})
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
		if loopback && !isLoopback(r.Host) {
			http.Error(w, "this page answers only to localhost", http.StatusForbidden)
			return
		}
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

func isLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(strings.Trim(host, "[]")).IsLoopback()
}
