package client

// One request, repeated for as long as that makes sense.

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"syscall"
	"time"

	"satfolio/internal/api"
)

const (
	// A server that was there gets the time of a reboot, and any other that of a quick restart.
	longPatience, shortPatience = 5 * time.Minute, time.Second
	firstPause, longestPause    = 10 * time.Millisecond, time.Second
	// A larger body is sent only once the server has agreed to take it.
	smallBody = 64 << 10
)

type request struct {
	method, path string
	query        url.Values
	key          string
	body         *input
	// take reads a reply that is no refusal. It may be called again after it has failed.
	take func(io.Reader) error
}

// IsRefusal reports whether err is a server's no with that HTTP status.
func IsRefusal(err error, status int) bool {
	refusal, is := errors.AsType[api.Refusal](err)
	return is && refusal.Status == status
}

// lost marks a failure of the connection.
type lost struct{ error }

func (l lost) Unwrap() error { return l.error }

func (c *Client) do(ctx context.Context, r request) error {
	var lostSince time.Time
	var toldBusy, toldLost bool
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := c.try(ctx, r)
		switch {
		case err != nil && ctx.Err() != nil:
			return context.Cause(ctx)
		case err != nil && r.body.hasChanged():
			return errors.New("it changed while it was being sent")
		case isBusy(err):
			if lostSince = (time.Time{}); !toldBusy {
				toldBusy = true
				c.log.Info("server_busy").Err(err).Msgf("%v; waiting", err)
			}
		case errors.As(err, new(lost)):
			lostSince = cmp.Or(lostSince, time.Now())
			if !c.isWorthWaiting(err, time.Since(lostSince)) {
				return c.unreachable(err)
			} else if c.reached && !toldLost {
				toldLost = true
				c.log.Warn("server_lost").Err(err).Msgf("lost the server %s: %v; will keep trying for %v", c.server, err, longPatience)
			}
		default:
			return err
		}
		select {
		case <-ctx.Done():
			if !c.reached && errors.Is(context.Cause(ctx), context.DeadlineExceeded) {
				return c.unreachable(err) // a short limit must not hide that there is no server
			}
			return context.Cause(ctx)
		case <-time.After(pause/2 + rand.N(pause/2)):
		}
	}
}

// isBusy is true for a server that is alive, and so worth any wait. A proxy says 503 of a dead one too.
func isBusy(err error) bool {
	return IsRefusal(err, http.StatusTooManyRequests) || errors.Is(err, syscall.EAGAIN) ||
		IsRefusal(err, http.StatusServiceUnavailable) && !errors.As(err, new(lost))
}

func (c *Client) isWorthWaiting(err error, lostFor time.Duration) bool {
	if errors.As(err, new(*tls.CertificateVerificationError)) {
		return false
	} else if c.reached {
		return lostFor < longPatience
	}
	return lostFor < shortPatience && (errors.Is(err, syscall.ECONNREFUSED) || errors.Is(err, syscall.ENOENT))
}

func (c *Client) unreachable(err error) error {
	var advice string
	switch {
	case errors.As(err, new(*tls.CertificateVerificationError)):
		advice = "; --server-ca names a private authority's certificate"
	case errors.As(err, new(tls.RecordHeaderError)):
		advice = "; it does not speak TLS"
	case errors.Is(err, syscall.EACCES):
		advice = "; the service's socket is open to the group satfolio"
	case errors.Is(err, syscall.ECONNREFUSED), errors.Is(err, syscall.ENOENT):
		advice = "; is `satfolio run` running there?"
	}
	return fmt.Errorf("cannot reach the server %s: %w%s", c.server, err, advice)
}

// try uses the transport directly, so that no redirection takes the token or the formula elsewhere.
func (c *Client) try(ctx context.Context, r request) error {
	out, err := http.NewRequestWithContext(ctx, r.method, strings.TrimSuffix(c.base+r.path+"?"+r.query.Encode(), "?"), nil)
	if err != nil {
		return err
	}
	if c.token != "" {
		out.Header.Set("Authorization", "Bearer "+c.token)
	}
	if r.body != nil {
		out.Body = r.body.open()
		out.Header.Set(api.KeyHeader, r.key)
		if out.ContentLength = r.body.size; r.body.size > smallBody {
			out.Header.Set("Expect", "100-continue")
		}
	}
	reply, err := c.transport.RoundTrip(out)
	if err != nil {
		// A connection that breaks shows that a server was there.
		c.reached = c.reached || errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
		return lost{err}
	}
	defer reply.Body.Close()
	if reply.StatusCode == http.StatusBadGateway || reply.StatusCode == http.StatusGatewayTimeout || reply.StatusCode == http.StatusRequestTimeout {
		return lost{c.refusal(reply)}
	} else if c.reached = true; reply.StatusCode >= http.StatusMultipleChoices {
		return c.refusal(reply)
	}
	return r.take(replyBody{reply.Body})
}

func (c *Client) refusal(reply *http.Response) error {
	const longest = 16 << 10
	said := api.Refusal{Status: reply.StatusCode}
	text, _ := io.ReadAll(io.LimitReader(reply.Body, longest)) // the status is enough
	if json.Unmarshal(text, &said) != nil || said.Text == "" {
		// This is a proxy, another program, or a release that takes no jobs.
		firstLine, _, _ := strings.Cut(string(text), "\n")
		said.Text = fmt.Sprintf("%s, %.100q", reply.Status, firstLine)
		if reply.StatusCode == http.StatusServiceUnavailable {
			return lost{said}
		}
	} else if reply.StatusCode == http.StatusUnauthorized {
		said.Text += " (--token-file or " + tokenVariable + ")"
	}
	return api.Refuse(said.Status, "the server %s says: %s", c.server, said.Text)
}

// replyBody tells a broken connection from a failure of whatever takes the reply.
type replyBody struct{ io.Reader }

func (b replyBody) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = lost{err}
	}
	return n, err
}
