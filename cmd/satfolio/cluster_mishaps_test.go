package main

// What a failing server does to a job, brought about on one server. The soak tool's test has three.

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

func TestDeliveriesThatKillNoWorkerAreForgiven(t *testing.T) {
	n := cluster(t)
	n.drop("a.cnf", easyUnsat)
	p, js := n.serve(), n.client()
	for range 4 {
		testkit.Must(t, n.takeJob(js).Nak())
	}
	n.worker("w")
	p.awaitEvent("job_resent", "0 workers were lost")
	n.await("a.cnf", results.Unsat)
}

func TestADamagedFormulaIsSentAgain(t *testing.T) {
	n := cluster(t)
	f := bulky(0, 400)
	n.drop("a.cnf", f)
	p, js := n.serve(), n.client()
	testkit.Eventually(t, "it is queued", func() bool { return n.messages(js, "satfolio_jobs") == 1 })
	objects := must(js.Stream(t.Context(), "OBJ_satfolio_objects"))
	first := must(objects.GetMsg(t.Context(), 1))
	testkit.Must(t, objects.DeleteMsg(t.Context(), 1))
	must(js.Publish(t.Context(), first.Subject, first.Data))
	n.worker("w", "--idle-learning=0")
	p.awaitEvent("job_finished", "")
	n.checkAnswer("a.cnf", f, results.Sat)
	if len(p.events("job_resent", "")) != 1 {
		t.Error("the job should have been sent twice")
	}
	n.awaitTidy(1)
}

func TestALostResultIsNotHeldAgainstItsJob(t *testing.T) {
	n := cluster(t)
	n.drop("a.cnf", easyUnsat)
	p, js := n.serve(), n.client()
	job := n.takeJob(js)
	id := job.Subject()[strings.LastIndex(job.Subject(), ".")+1:]
	must(js.PublishMsg(t.Context(), &nats.Msg{Subject: "satfolio.letters.outcome." + id, Header: nats.Header{"Satfolio-Object": {id + ".gone"}}}))
	testkit.Must(t, job.DoubleAck(t.Context()))
	n.worker("w")
	if n.await("a.cnf", results.Unsat); len(p.events("job_resent", "there was a result")) != 1 || len(p.events("outcome_refused", "")) != 0 {
		t.Error("the job should have been sent again, and nothing refused")
	}
}

func TestAResultWaitsForTheWatchersDisk(t *testing.T) {
	n := cluster(t)
	n.configure(`solvers = ["prover"]` + "\nproof = true" + n.solver("prover", `(yes 1 0 | head -c 3000000; echo 0) >"$2"; `+denier, "{proof}"))
	worker := n.worker("w", "--idle-learning=0")
	n.drop("a.cnf", easyUnsat)

	n.wrapper = []string{"sh", "-c", `ulimit -f 2048; exec "$@"`, "sh"}
	n.fails("cannot write the workers' proofs", "run", "--once")
	n.wrapper = nil
	n.expectNoProofsLeft()

	testkit.Must(t, os.Remove(n.path("state/proofs")))
	obstacle := testkit.Write(t, n.path("state/proofs"), nil)
	p := n.serve()
	p.awaitEvent("trouble", "the workers' proofs")
	if n.has("a.cnf") {
		t.Error("there is a result without its proof")
	}
	testkit.Must(t, os.Remove(obstacle))
	p.awaitEvent("recovered", "the workers' proofs")
	if r := n.await("a.cnf", results.Unsat); len(n.read("out/"+r.Proof)) != 3000002 || len(worker.events("job_started", "")) != 1 {
		t.Errorf("it should be solved once, with its whole proof: %+v", r)
	}
}

func TestAJobWhoseDownloadIsStuckGoesToAnother(t *testing.T) {
	n := cluster(t)
	n.restartWith(`no_auth_user: all, authorization {users: [{user: all, password: x},
		{user: stuck, password: x, permissions: {publish: {deny: "$JS.API.STREAM.MSG.GET.OBJ_satfolio_objects"}}}]}`)
	n.drop("a.cnf", bulky(0, 200))
	n.serve("--worker-timeout=2s")
	stuck := n.worker("stuck", fmt.Sprint("--nats=nats://stuck:x@", n.address()))
	stuck.awaitEvent("trouble", "failed to fetch a formula")
	n.worker("other")
	if r := n.await("a.cnf", results.Sat); r.Worker != "other" {
		t.Errorf("%+v", r)
	}
}

func TestQueuesThatVanishAreMadeAgain(t *testing.T) {
	onBothServers(t, func(n *server) {
		n.drop("a.cnf", easySat)
		n.serve()
		n.worker("w")
		n.await("a.cnf", results.Sat)
		js := n.client()
		for _, name := range []string{"satfolio_jobs", "satfolio_letters"} {
			stream := must(js.Stream(n.Context(), name))

			testkit.Must(n.T, stream.DeleteConsumer(n.Context(), <-stream.ConsumerNames(n.Context()).Name()))
		}
		n.drop("b.cnf", easyUnsat)
		n.await("b.cnf", results.Unsat)
	})
}
