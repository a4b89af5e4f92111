package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/results"
)

// Get decodes the JSON of any route.
func (c *Client) Get(ctx context.Context, path string, query url.Values, into any) error {
	return c.do(ctx, request{method: http.MethodGet, path: path, query: query, take: c.decoder(into)})
}

// Cancel returns the job's result, which may be one that it got first.
func (c *Client) Cancel(ctx context.Context, id string) (api.Job, error) {
	return c.job(ctx, request{method: http.MethodPost, path: pathOf(id, api.Cancel)})
}

// Retry queues a job again, unless it has an answer. A timeout of 0 keeps its limit.
func (c *Client) Retry(ctx context.Context, id string, timeout time.Duration) (api.Job, error) {
	query := url.Values{}
	if timeout > 0 {
		query.Set("timeout", timeout.String())
	}
	return c.job(ctx, request{method: http.MethodPost, path: pathOf(id, api.Retry), query: query})
}

// await returns early if the job has a result.
func (c *Client) await(ctx context.Context, id string, wait time.Duration) (api.Job, error) {
	return c.job(ctx, request{method: http.MethodGet, path: api.JobPath(url.PathEscape(id)), query: url.Values{"wait": {wait.String()}}})
}

func (c *Client) download(ctx context.Context, id, part string, take func(io.Reader) error) error {
	return c.do(ctx, request{method: http.MethodGet, path: pathOf(id, part), take: take})
}

func pathOf(id, part string) string { return api.JobPath(url.PathEscape(id)) + "/" + part }

func (c *Client) job(ctx context.Context, r request) (job api.Job, _ error) {
	r.take = c.decoder(&job)
	if err := c.do(ctx, r); err != nil {
		return job, err
	} else if job.ID == "" || !job.Open() && !slices.Contains(results.Statuses, job.Status) {
		return job, fmt.Errorf("the server %s sent a job with the id %q and the status %q; is it satfolio?", c.server, job.ID, job.Status)
	}
	return job, nil
}

func (c *Client) decoder(into any) func(io.Reader) error {
	const longest = 256 << 20
	return func(reply io.Reader) error {
		text, err := io.ReadAll(io.LimitReader(reply, longest))
		if err == nil {
			err = json.Unmarshal(text, into)
		}
		if err != nil && !errors.As(err, new(lost)) {
			return fmt.Errorf("the server %s sent what satfolio would not: %w", c.server, err)
		}
		return err
	}
}
