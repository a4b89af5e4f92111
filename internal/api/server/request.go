package server

import (
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"satfolio/internal/api"
)

// leastProgress is what an upload must bring within each --client-timeout.
const leastProgress = 16 << 10

// parameters are a request's query.
type parameters map[string]string

// parametersOf refuses any but the known ones, so that no misspelt limit is passed over.
func parametersOf(r *http.Request, known []string) (parameters, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, api.Refuse(http.StatusBadRequest, "the query cannot be read: %v", err)
	}
	all := parameters{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		switch {
		case !slices.Contains(known, key):
			return nil, api.Refuse(http.StatusBadRequest, "unknown parameter %.60q; this route takes [%s]", key, strings.Join(known, ", "))
		case len(values[key]) > 1:
			return nil, api.Refuse(http.StatusBadRequest, "%s is given twice", key)
		}
		all[key] = values[key][0]
	}
	return all, nil
}

// time reads a time as the settings do. One that is left out is 0.
func (p parameters) time(key string, least time.Duration) (time.Duration, error) {
	text, given := p[key]
	if !given {
		return 0, nil
	} else if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	span, err := time.ParseDuration(text)
	if err != nil || span < least || span > api.NoLimit {
		return 0, api.Refuse(http.StatusBadRequest, "%s is %.60q: expected a time such as 30s or 2h, from %v to %.0fh", key, p[key], least, api.NoLimit.Hours())
	}
	return span, nil
}

func tooLarge(most int64) error {
	return api.Refuse(http.StatusRequestEntityTooLarge, "the formula is larger than %s (--max-upload); it may be sent packed", humanize.IBytes(uint64(most)))
}

// upload is a request's body, held to the limits on size and pace.
type upload struct {
	body     io.Reader
	control  *http.ResponseController
	most     int64
	patience time.Duration
	// The deadline moves on when so many bytes have been read.
	read, renewAt int64
	// end is kept, as net/http reports a body that broke off as whole at the next read.
	end error
}

func (u *upload) Read(into []byte) (int, error) {
	if u.end != nil {
		return 0, u.end
	} else if u.read >= u.renewAt {
		u.renewAt = u.read + leastProgress
		_ = u.control.SetReadDeadline(time.Now().Add(u.patience))
	}
	n, err := u.body.Read(into)
	switch u.read += int64(n); {
	case u.read > u.most:
		err = tooLarge(u.most)
	case err == nil, errors.Is(err, io.EOF):
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = api.Refuse(http.StatusRequestTimeout, "the upload has stalled: less than %s came in %v (--client-timeout)", humanize.IBytes(leastProgress), u.patience)
	default:
		err = api.Refuse(http.StatusBadRequest, "the upload broke off after %d bytes: %v", u.read, err)
	}
	u.end = err
	return n, err
}
