package page

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"satfolio/internal/state"
	"satfolio/internal/view/overview"
)

// collector reads the store at each scrape, so counters go on across restarts.
type collector struct{ source overview.Source }

func metrics(source overview.Source) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{source}, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{Namespace: "satfolio"}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	status, err := c.source.Status()
	if err != nil {
		out <- prometheus.NewInvalidMetric(prometheus.NewInvalidDesc(err), err)
		return
	}
	const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
	emit := func(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("satfolio_"+name, help, nil, labels), kind, value)
	}
	emit(gauge, "jobs_queued", "Files that wait for their turn or their writer.", float64(status.Queued), nil)
	emit(gauge, "jobs_running", "Jobs in progress.", float64(len(status.Running)), nil)
	emit(gauge, "cores", "Solvers that may run at once.", float64(status.Cores), nil)
	emit(gauge, "troubles", "Faults of disks, folders or the server that are being retried.", float64(len(status.Troubles)), nil)
	emit(gauge, "job_mean_cpu_seconds", "Mean solver CPU time of the jobs that ran a solver.", status.MeanSeconds, nil)
	cached := 0
	for name, latest := range status.Totals {
		ever, labels := status.Ever.ByStatus[name], prometheus.Labels{"status": string(name)}
		emit(gauge, "jobs_latest", "Finished jobs by their latest result, as in satfolio status.", float64(latest), labels)
		emit(counter, "jobs_total", "Results, also those that later ones have superseded.", float64(ever.Jobs), labels)
		cached += ever.Cached
	}
	emit(counter, "jobs_superseded_total", "Results that later ones have superseded.", float64(status.Superseded), nil)
	emit(counter, "jobs_cached_total", "Results taken from the store.", float64(cached), nil)
	emit(counter, "jobs_unsat_proved_total", "Unsat results whose proof a checker accepted.", float64(status.Ever.ByStatus[state.Proved].Jobs), nil)
	emit(gauge, "workers", "Workers that the watcher hears from.", float64(len(status.Workers)), nil)
	for i, w := range status.Workers {
		if i > 0 && w.Name == status.Workers[i-1].Name {
			continue // a restarted worker is listed twice until its old entry expires
		}
		worker := prometheus.Labels{"worker": w.Name}
		emit(gauge, "worker_cores", "Solvers that a worker may run at once.", float64(w.Cores), worker)
		emit(gauge, "worker_jobs_running", "Jobs in progress on a worker.", float64(w.Running), worker)
		emit(counter, "worker_jobs_total", "Jobs that a worker has finished since its start.", float64(w.Done), worker)
	}
	for _, s := range status.Solvers {
		solver := prometheus.Labels{"solver": s.Name}
		emit(counter, "solver_cpu_seconds_total", "CPU time on jobs.", s.CPUSeconds, solver)
		emit(counter, "solver_runs_total", "Runs started on jobs.", float64(s.Runs), solver)
		emit(counter, "solver_wins_total", "Jobs answered.", float64(s.Wins), solver)
		emit(gauge, "solver_set_aside", "1 after a wrong answer.", float64(min(1, len(s.SetAside))), solver)
	}
}
