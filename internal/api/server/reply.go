package server

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"syscall"
	"time"

	"satfolio/internal/api"
)

// lingering is how long the body of a refused request is still taken, and dropped. Many
// clients read no reply until they have sent it all.
const lingering = 2 * time.Second

func refusalOf(err error) (r api.Refusal) {
	switch {
	case errors.As(err, &r):
		return r
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return api.Refusal{Status: http.StatusInsufficientStorage, Text: "the daemon's disk has no room: " + err.Error()}
	}
	return api.Refusal{Status: http.StatusInternalServerError, Text: err.Error()}
}

func refuse(w http.ResponseWriter, r *http.Request, err error) {
	why := refusalOf(err)
	switch why.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	if r.ContentLength != 0 {
		w.Header().Set("Connection", "close") // or else net/http waits for the body before it replies
	}
	reply(w, why.Status, why)
	if control := http.NewResponseController(w); r.ContentLength != 0 && control.Flush() == nil && control.SetReadDeadline(time.Now().Add(lingering)) == nil {
		_, _ = io.Copy(io.Discard, r.Body)
	}
}

func reply(w http.ResponseWriter, status int, value any) {
	text, _ := json.Marshal(value)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(text)+1))
	w.WriteHeader(status)
	_, _ = pacedWriter{w}.Write(append(text, '\n')) // the client has gone
}

func replyWithJob(w http.ResponseWriter, job api.Job) {
	if job.Open() {
		w.Header().Set("Location", api.JobPath(job.ID))
		reply(w, http.StatusAccepted, api.Brief{ID: job.ID, File: job.File, Status: job.Status, Solver: job.Solver})
		return
	}
	reply(w, http.StatusOK, job)
}

// pacedWriter gives a reader any time in all, as long as it goes on reading.
type pacedWriter struct{ http.ResponseWriter }

func (p pacedWriter) Write(bytes []byte) (int, error) {
	_ = http.NewResponseController(p.ResponseWriter).SetWriteDeadline(time.Now().Add(idleLimit))
	return p.ResponseWriter.Write(bytes)
}
