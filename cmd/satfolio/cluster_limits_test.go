package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func account(limits string) string {
	return fmt.Sprintf("no_auth_user: me\naccounts {A {users: [{user: me, password: x}], jetstream {%s}}}\n", limits)
}

// The formulas take more than the account may store.
func TestAClusterKeepsWithinLimits(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.restartWith("max_payload: 64KB\njetstream {limits {max_ack_pending: 50, max_request_batch: 10, duplicate_window: 30s}}\n" +
			account("max_file: 3MB, max_mem: 0, max_streams: 5, max_consumers: 3, max_ack_pending: 4, max_bytes_required: true, disk_max_stream_bytes: 1MB"))
		const files = 20
		for i := range files {
			n.drop(fmt.Sprint(i, ".cnf"), bulky(i, 300-i%5*70))
		}
		n.drop("large.cnf", bulky(0, 500))
		worker, p := n.worker("w"), n.serve()
		for i := range files {
			n.await(fmt.Sprint(i, ".cnf"), results.Sat)
		}
		if r := n.await("large.cnf", results.Error); !strings.Contains(r.Error, "the limit is 384 KiB: a quarter of nats-storage") {
			n.Errorf("%+v", r)
		}
		if troubles := append(p.events("trouble", "limits"), worker.events("trouble", "limits")...); len(troubles) > 0 {
			n.Errorf("%+v", troubles)
		}
	})
}

func TestAProofThatCannotFitIsAnError(t *testing.T) {
	n := cluster(t)
	n.configure(`solvers = ["prover"]` + n.solver("prover", `head -c 3000000 /dev/zero >"$2"; `+denier, "{proof}"))
	n.drop("a.cnf", generate.Pigeonhole(4))
	n.worker("w")
	n.once("--proof", "--nats-storage=4MiB")
	if r := n.expect("a.cnf", results.Error); !strings.Contains(r.Error, "the limit is 1.0 MiB") {
		t.Errorf("%+v", r)
	}
}

func TestALimitThatIsTooLowIsNamedOnce(t *testing.T) {
	onBothServers(t, func(n *server) {
		for i, c := range []struct{ server, storage, limit string }{
			{account("max_streams: 4"), "0", "max_streams"},
			{account("max_file: 1MB"), "0", "max_file"},
			{account("max_file: 4MB"), "16MiB", "max_file"},
			{account("disk_max_stream_bytes: 1MB"), "16MiB", "disk_max_stream_bytes"},
			{"jetstream {max_file_store: 1MB}", "16MiB", "max_file_store"},
			{"jetstream {max_file_store: 1MB}", "0", "max_file_store"},
		} {
			n.down()
			testkit.Must(n.T, os.RemoveAll(n.path("nats")))
			n.restartWith(c.server)
			n.drop(fmt.Sprint(i, ".cnf"), bulky(i, 20+i/5*1500))
			p := n.serve("--nats-storage=" + c.storage)
			p.awaitEvent("trouble", c.limit)
			if p.stop(); len(p.events("trouble", "NATS"))+len(p.events("trouble", "use the cluster")) != 1 {
				n.Errorf("%s: %+v", c.server, p.events("trouble", ""))
			}
		}
	})
}

func (n *server) queues(js jetstream.JetStream) int {
	return must(js.Stream(n.Context(), "satfolio_jobs")).CachedInfo().State.Consumers
}

// One server counts the consumers of each stream, so there is room for one queue.
func TestAQueueMakesWayForTheNext(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.restartWith(account("max_consumers: 1"))
		n.worker("w", "--idle-learning=0")
		n.drop("a.cnf", generate.Trivial(1))
		n.once("--priority=7")
		n.configure("[[folder]]\npath = 'b'\npriority = 2\n[[folder]]\npath = 'c'\npriority = 3")
		n.drop("b/a.cnf", generate.Trivial(2))
		n.drop("c/a.cnf", generate.Trivial(3))
		n.serve()
		n.await("b/a.cnf", results.Sat)
		n.await("c/a.cnf", results.Sat)
	})
}

func TestUnusedQueuesAreRemoved(t *testing.T) {
	onBothServers(t, func(n *server) {
		worker, js := n.worker("w", "--idle-learning=0"), n.client()
		for i := range 2 {
			n.drop(fmt.Sprint(i, ".cnf"), generate.Trivial(i))
			if n.once(fmt.Sprint("--priority=", 5+i)); n.queues(js) != 1 {
				n.Errorf("%d queues after run %d", n.queues(js), i)
			}
		}
		n.configure("[[folder]]\npath = 'b'\npriority = 2")
		n.serve()
		for i, name := range []string{"b/a.cnf", "a.cnf"} {
			n.drop(name, generate.Trivial(2+i))
			n.await(name, results.Sat)
		}
		testkit.Eventually(n.T, "one queue is left", func() bool { return n.queues(js) == 1 })
		n.drop("b/again.cnf", easyUnsat)
		if n.await("b/again.cnf", results.Unsat); len(worker.events("trouble", "ask for jobs")) > 0 {
			n.Errorf("%+v", worker.events("trouble", ""))
		}
	})
}

func TestBusyWorkersFitTheSmallestBoard(t *testing.T) {
	onBothServers(t, func(n *server) {
		const files = 128
		n.configure(`solvers = ["sleeper"]` + n.solver("sleeper", "exec sleep 300"))
		name := func(i int) string { return fmt.Sprint(strings.Repeat("long", 30), i, ".cnf") }
		for i := range files {
			n.drop(name(i), generate.Trivial(i))
		}
		p, js := n.serve("--nats-storage=1MiB"), n.client()
		worker := n.worker("w", fmt.Sprint("--cores=", files), "--idle-learning=0")
		running := func(jobs int) func() bool {
			return func() bool {
				var shown protocol.Presence
				stream, err := js.Stream(n.Context(), "KV_satfolio_board")
				if err != nil {
					return false
				}
				entry, err := stream.GetLastMsgForSubject(n.Context(), "$KV.satfolio_board.worker.*")
				return err == nil && json.Unmarshal(entry.Data, &shown) == nil && len(shown.Running)+shown.Unlisted == jobs
			}
		}
		testkit.Eventually(n.T, "the board counts every job", running(files))
		for i := range files {
			testkit.Must(n.T, os.Remove(n.path("in", name(i))))
		}
		testkit.Eventually(n.T, "every job is withdrawn", running(0))
		if bad := slices.Concat(p.events("worker_left", ""), p.events("trouble", "limits"), worker.events("trouble", "limits")); len(bad) > 0 {
			n.Errorf("%+v", bad)
		}
	})
}
