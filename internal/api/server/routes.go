package server

import (
	"cmp"
	"context"
	"io"
	"mime"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"satfolio/internal/api"
)

const (
	longestWait = 10 * time.Minute
	// cancelWait is for a cancelled job's solvers to end, and its result to be written.
	cancelWait  = 10 * time.Second
	longestName = 4096
	defaultName = "formula"
)

// call is a request that has passed the guard.
type call struct {
	*Server
	w    http.ResponseWriter
	r    *http.Request
	id   string
	p    parameters
	wait time.Duration
}

// route is held against openapi.yaml by a test.
type route struct {
	method, path string
	parameters   []string
	handle       func(call) error
}

var (
	termParameters = []string{"timeout", "deadline", "priority", "solvers", "check-unsat", "proof", "proof-format", "core", "require-proof", "relaxed"}
	oneJob         = api.JobPath("{id}")

	allRoutes = []route{
		{http.MethodPost, api.JobsPath, append([]string{"name", "wait", "abandon"}, termParameters...), call.submit},
		{http.MethodGet, oneJob, []string{"wait"}, call.await},
		{http.MethodGet, oneJob + "/" + api.Solution, nil, call.download},
		{http.MethodGet, oneJob + "/" + api.Proof, nil, call.download},
		{http.MethodGet, oneJob + "/" + api.Core, nil, call.download},
		{http.MethodPost, oneJob + "/" + api.Cancel, []string{"wait"}, call.cancel},
		{http.MethodPost, oneJob + "/" + api.Retry, []string{"timeout", "wait"}, call.retry},
		{http.MethodGet, api.QueuePath, []string{"status", "limit"}, call.queue},
		{http.MethodGet, api.OpenAPIPath, nil, call.describe},
	}
)

// routes puts those of the jobs, behind a guard, before those of the page.
func (s *Server) routes(page http.Handler, guard func(*http.Request) error) http.Handler {
	mux := http.NewServeMux()
	for _, route := range allRoutes {
		mux.HandleFunc(route.method+" "+route.path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("X-Content-Type-Options", "nosniff")
			w.Header().Set("Cache-Control", "no-store")
			err := guard(r)
			if err == nil {
				err = s.handle(route, w, r)
			}
			if err != nil {
				refuse(w, r, err)
			}
		})
	}
	mux.Handle(api.JobsPath, page)
	mux.Handle("/", page)
	return mux
}

func (s *Server) handle(route route, w http.ResponseWriter, r *http.Request) (err error) {
	c := call{Server: s, w: w, r: r, id: r.PathValue("id")}
	if c.p, err = parametersOf(r, route.parameters); err != nil {
		return err
	}
	if c.wait, err = c.p.time("wait", 0); err != nil {
		return err
	}
	return route.handle(c)
}

func (c call) submit() (err error) {
	settings := c.Settings()
	s := Submission{
		Key: c.r.Header.Get(api.KeyHeader), Name: cmp.Or(c.p["name"], defaultName), Terms: map[string]string{}, Size: c.r.ContentLength,
		Body: &upload{body: c.r.Body, control: http.NewResponseController(c.w), most: settings.MaxUpload, patience: settings.ClientTimeout},
	}
	for _, key := range termParameters {
		if text, given := c.p[key]; given {
			s.Terms[strings.Replace(key, "core", "unsat-core", 1)] = text
		}
	}
	switch s.Abandon, err = c.p.time("abandon", time.Second); {
	case err != nil:
		return err
	case len(s.Name) > longestName || !utf8.ValidString(s.Name):
		return api.Refuse(http.StatusBadRequest, "name must be UTF-8 text of at most %d bytes", longestName)
	case strings.HasPrefix(c.r.Header.Get("Content-Type"), "multipart/"):
		return api.Refuse(http.StatusUnsupportedMediaType, "the body must be the formula itself, not a form; with curl, use --data-binary @FILE")
	case s.Size > settings.MaxUpload:
		return tooLarge(settings.MaxUpload)
	}
	if c.id, err = c.Jobs.Submit(s); err != nil {
		return err
	}
	_ = http.NewResponseController(c.w).SetReadDeadline(time.Time{}) // which would cut the wait short
	job, err := c.job()
	if err != nil { // it has been accepted, whatever else went wrong
		job.ID, job.File, job.Status = c.id, s.Name, api.Queued
	}
	replyWithJob(c.w, job)
	return nil
}

func (c call) job() (api.Job, error) {
	ctx, cancel := context.WithTimeout(c.r.Context(), min(c.wait, longestWait))
	defer cancel()
	return c.Jobs.Await(ctx, c.id)
}

func (c call) await() error {
	job, err := c.job()
	if err == nil {
		replyWithJob(c.w, job)
	}
	return err
}

func (c call) cancel() error {
	if err := c.Jobs.Cancel(c.id); err != nil {
		return err
	}
	if _, given := c.p["wait"]; !given {
		c.wait = cancelWait
	}
	return c.await()
}

func (c call) retry() error {
	timeout, err := c.p.time("timeout", time.Millisecond)
	if err != nil {
		return err
	}
	if err := c.Jobs.Retry(c.id, timeout); err != nil {
		return err
	}
	return c.await()
}

func (c call) download() error {
	job, err := c.job()
	part, suffix, has := path.Base(c.r.URL.Path), ".sol", job.Status.Answered()
	switch part {
	case api.Proof:
		suffix, has = job.ProofSuffix(), job.Proof != ""
	case api.Core:
		suffix, has = ".core", job.Core != ""
	}
	switch {
	case err != nil:
		return err
	case job.Open():
		return api.Refuse(http.StatusConflict, "%s has no result yet", job.File)
	case !has:
		return api.Refuse(http.StatusNotFound, "the result of %s is %s, and has no %s", job.File, job.Status, part)
	}
	file, err := c.Jobs.Open(job, part)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	header := c.w.Header()
	if header.Set("Content-Type", "text/plain; charset=utf-8"); part == api.Proof {
		header.Set("Content-Type", "application/octet-stream")
	}
	header.Set("Content-Length", strconv.FormatInt(info.Size(), 10))
	header.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": path.Base(job.File + suffix)}))
	_, _ = io.Copy(pacedWriter{c.w}, file) // the length shows a client that it was cut short
	return nil
}

func (c call) queue() error {
	status := c.p["status"]
	limit, err := strconv.ParseUint(cmp.Or(c.p["limit"], "0"), 10, 31)
	switch {
	case err != nil:
		return api.Refuse(http.StatusBadRequest, "limit is %.60q: expected a whole number", c.p["limit"])
	case status != "" && status != string(api.Queued) && status != string(api.Running):
		return api.Refuse(http.StatusBadRequest, "status is %.60q: expected queued or running", status)
	}
	jobs, err := c.Jobs.Queue()
	if err != nil {
		return err
	}
	jobs = slices.DeleteFunc(jobs, func(job api.Brief) bool { return status != "" && string(job.Status) != status })
	if limit > 0 {
		jobs = jobs[:min(len(jobs), int(limit))]
	}
	reply(c.w, http.StatusOK, jobs)
	return nil
}

func (c call) describe() error {
	c.w.Header().Set("Content-Type", "application/yaml")
	_, _ = io.WriteString(c.w, api.OpenAPI) // the client has gone
	return nil
}
