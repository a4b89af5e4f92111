package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/testkit/natsserver"
)

var currentServer = sync.OnceValues(natsserver.Current)

var serversStarted atomic.Int32

// server is a real NATS server. Each has a loopback address of its own, so that
// nobody takes its port while it is down.
type server struct {
	*site
	program, host string
	flags         []string
	command       *exec.Cmd
}

func newServer(t *testing.T, program string) *server {
	t.Helper()
	if program == "" {
		var err error
		program, err = currentServer()
		testkit.Must(t, err)
	}
	host := fmt.Sprintf("127.%d.%d.%d", 1+os.Getpid()>>8&127, os.Getpid()&255, 1+serversStarted.Add(1)%250)
	n := &server{site: newSite(t), program: program, host: host}
	n.env = append(n.env, "SATFOLIO_NATS=nats://"+n.address(), "SATFOLIO_WORKER_TIMEOUT=6s")
	t.Cleanup(n.down)
	return n
}

func cluster(t *testing.T) *server {
	t.Helper()
	t.Parallel()
	return newServer(t, "").up()
}

// onBothServers runs a test on the current server and on the installed one, which is Debian's 2.9 in CI.
func onBothServers(t *testing.T, test func(*server)) {
	t.Helper()
	t.Parallel()
	// Both mostly wait, so they share one of the places for parallel tests.
	var both sync.WaitGroup
	defer both.Wait()
	both.Go(func() { t.Run("current", func(t *testing.T) { test(newServer(t, "").up()) }) })
	t.Run("installed", func(t *testing.T) {
		testkit.Need(t, natsserver.Installed())
		test(newServer(t, natsserver.Installed()).up())
	})
}

func (n *server) address() string { return n.host + ":24222" }

func (n *server) up() *server {
	n.Helper()
	n.command = exec.Command(n.program, append([]string{"-js", "-a", n.host, "-p", "24222", "-sd", n.path("nats"), "-l", n.path("nats.log")}, n.flags...)...)
	n.command.Stderr = os.Stderr // which gets nothing but a crash report
	testkit.Must(n.T, n.command.Start())
	testkit.Eventually(n.T, "the server listens", func() bool {
		conn, err := net.Dial("tcp", n.address())
		return err == nil && conn.Close() == nil
	})
	return n
}

// restartWith gives the server a settings file.
func (n *server) restartWith(settings string) {
	n.down()
	n.flags = []string{"-c", testkit.Write(n.T, n.path("nats.conf"), []byte(settings))}
	n.up()
}

func (n *server) down() {
	if n.command != nil {
		_ = n.command.Process.Signal(syscall.SIGKILL)
		_ = n.command.Wait()
		n.command = nil
	}
}

func (n *server) worker(name string, flags ...string) *process {
	n.Helper()
	return n.start(append([]string{"worker", "--name", name, "--cores=1", "--state", "state-" + name}, flags...)...)
}

func (n *server) client() jetstream.JetStream {
	n.Helper()
	conn, err := nats.Connect(n.address())
	testkit.Must(n.T, err)
	n.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	testkit.Must(n.T, err)
	return js
}

func (n *server) messages(js jetstream.JetStream, stream string) int {
	s, err := js.Stream(n.Context(), stream)
	if err != nil {
		return -1
	}
	return int(s.CachedInfo().State.Msgs)
}

// awaitTidy waits until the server holds nothing but so many observations.
func (n *server) awaitTidy(observations int) {
	n.Helper()
	js := n.client()
	for stream, want := range map[string]int{"satfolio_jobs": 0, "satfolio_letters": 0, "OBJ_satfolio_objects": 0, "satfolio_history": observations} {
		testkit.Eventually(n.T, fmt.Sprint(stream, " holds ", want, " messages"), func() bool { return n.messages(js, stream) == want })
	}
}

// gated is the body of a solver that says UNSAT once its gate is open.
const gated = `until [ -e "$TEST_SITE/gate" ]; do sleep 0.05; done; echo s UNSATISFIABLE`

func (n *server) useGate() { n.configure(`solvers = ["gated"]` + n.solver("gated", gated)) }

func (n *server) openGate() { testkit.Write(n.T, n.path("gate"), nil) }

// takeJob plays a worker.
func (n *server) takeJob(js jetstream.JetStream) (job jetstream.Msg) {
	n.Helper()
	testkit.Eventually(n.T, "a job is on offer", func() bool {
		if stream, err := js.Stream(n.Context(), "satfolio_jobs"); err == nil {
			for name := range stream.ConsumerNames(n.Context()).Name() {
				if lane, err := stream.Consumer(n.Context(), name); err == nil {
					job, _ = lane.Next()
				}
			}
		}
		return job != nil
	})
	return job
}

// bulky has about so many kilobytes, is easy to satisfy, and differs for each seed.
func bulky(seed, kilobytes int) generate.Formula {
	f := generate.Random(uint64(seed), 3, 600, 70*kilobytes)
	for _, clause := range f.Clauses {
		clause[0] = max(clause[0], -clause[0])
	}
	for v := range f.Variables {
		f.Clauses = append(f.Clauses, []int{v + 1})
	}
	return f
}
