package joblist

import (
	"context"
	"fmt"
	"net/url"

	"satfolio/internal/api"
	"satfolio/internal/api/client"
	"satfolio/internal/state"
	"satfolio/internal/view/overview"
)

// pageSize is the most that a daemon lists at a time.
const pageSize = 1000

// OfStore has no queue until ReadQueue.
func OfStore(source overview.Source) Source {
	return Source{Live: source.Live(), finished: source.Jobs}
}

// OfServer has no queue until ReadQueue, for which a token may be needed.
func OfServer(ctx context.Context, server *client.Client) (Source, error) {
	s := Source{finished: func(filter state.Filter, most int) (jobs []state.Job, err error) {
		query := url.Values{
			"status": {string(filter.Status)}, "q": {filter.Text}, "job": {filter.Job},
			"before": {fmt.Sprint(filter.Before)}, "latest": {fmt.Sprint(filter.Latest)}, "limit": {fmt.Sprint(most)},
		}
		err = server.Get(ctx, api.JobsPath, query, &jobs)
		return jobs, err
	}}
	err := server.Get(ctx, "/api/status", nil, &s.Live)
	return s, err
}

// ReadQueue asks for the jobs that have no result yet.
func (s *Source) ReadQueue(ctx context.Context, server *client.Client) error {
	return server.Get(ctx, api.QueuePath, nil, &s.Queue)
}
