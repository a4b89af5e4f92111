package page

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/view/overview"
)

// The usual list is one longer than the page shows, which tells that there are more.
const usualList, longestList = "26", 1000

// listJobs answers GET /api/jobs.
func listJobs(source overview.Source, query url.Values) ([]state.Job, error) {
	filter := state.Filter{Text: query.Get("q"), Status: results.Status(query.Get("status")), Job: query.Get("job")}
	filter.Before, _ = strconv.ParseInt(query.Get("before"), 10, 64)
	if filter.Status != "" && !slices.Contains(results.Statuses, filter.Status) {
		return nil, api.Refuse(http.StatusBadRequest, "bad parameter: status is %q; there are %v", filter.Status, results.Statuses)
	}
	most, err := strconv.Atoi(cmp.Or(query.Get("limit"), usualList))
	if err != nil || most < 1 || most > longestList {
		return nil, api.Refuse(http.StatusBadRequest, "bad parameter: limit is %q, and must be from 1 to %d", query.Get("limit"), longestList)
	}
	if filter.Latest, err = strconv.ParseBool(cmp.Or(query.Get("latest"), "false")); err != nil {
		return nil, api.Refuse(http.StatusBadRequest, "bad parameter: latest is %q, and must be true or false", query.Get("latest"))
	}
	return source.Jobs(filter, most)
}
