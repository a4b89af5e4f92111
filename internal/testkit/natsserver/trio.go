package natsserver

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Current builds the server that go.mod names as a tool, and returns its path.
func Current() (string, error) {
	path, err := exec.Command("go", "tool", "-n", "nats-server").Output()
	return strings.TrimSpace(string(path)), err
}

// Installed is the system's server, which is Debian's 2.9 in CI.
func Installed() string {
	if path, err := exec.LookPath("nats-server"); err == nil {
		return path
	}
	return "/usr/sbin/nats-server" // which is not on every user's PATH
}

// Trio is a NATS cluster of three servers.
type Trio struct {
	program, folder string
	// host is a loopback address of its own, so that nobody takes a port while its server is down.
	host    string
	servers [3]*exec.Cmd
}

// StartTrio keeps the servers' data and logs in a folder. The caller stops them.
func StartTrio(program, folder string) (*Trio, error) {
	t := &Trio{program: program, folder: folder, host: fmt.Sprintf("127.%d.%d.%d", 129+rand.IntN(120), rand.IntN(256), 1+rand.IntN(250))}
	for i := range t.servers {
		if err := t.Start(i); err != nil {
			t.Stop()
			return nil, err
		}
	}
	return t, nil
}

func (t *Trio) urls(firstPort int) string {
	return fmt.Sprintf("nats://%s:%d,nats://%[1]s:%[3]d,nats://%[1]s:%[4]d", t.host, firstPort, firstPort+1, firstPort+2)
}

// URL lists all three, for --nats.
func (t *Trio) URL() string { return t.urls(24401) }

// Start runs server 0, 1 or 2 on the data that it has.
func (t *Trio) Start(i int) error {
	name := fmt.Sprint("nats", i)
	server := exec.Command(t.program, "-js", "-n", name, "-a", t.host, "-p", fmt.Sprint(24401+i),
		"-sd", filepath.Join(t.folder, name), "-l", filepath.Join(t.folder, name+".log"),
		"--cluster_name", "trio", "--cluster", fmt.Sprintf("nats://%s:%d", t.host, 24411+i), "--routes", t.urls(24411))
	server.Stderr, server.SysProcAttr = os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	err := server.Start()
	if err == nil {
		t.servers[i] = server
	}
	return err
}

// Kill ends a server without warning.
func (t *Trio) Kill(i int) {
	if server := t.servers[i]; server != nil {
		_, _ = server.Process.Kill(), server.Wait()
		t.servers[i] = nil
	}
}

// Signal is for SIGSTOP and SIGCONT.
func (t *Trio) Signal(i int, signal syscall.Signal) error { return t.servers[i].Process.Signal(signal) }

// Stop kills all three.
func (t *Trio) Stop() {
	for i := range t.servers {
		t.Kill(i)
	}
}

func (t *Trio) ask(question func(context.Context, jetstream.JetStream) error) error {
	conn, err := nats.Connect(t.URL())
	if err != nil {
		return err
	}
	defer conn.Close()
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	return question(ctx, js)
}

// Empty returns nil if the streams have no messages.
func (t *Trio) Empty(streams ...string) error {
	return t.ask(func(ctx context.Context, js jetstream.JetStream) error {
		for _, name := range streams {
			stream, err := js.Stream(ctx, name)
			if err != nil {
				return err
			} else if left := stream.CachedInfo().State.Msgs; left > 0 {
				return fmt.Errorf("%s has %d messages", name, left)
			}
		}
		return nil
	})
}

// Whole returns nil if there are streams, and every replica of them and of their
// consumers is up to date. Until then, a further fault would be a second one.
func (t *Trio) Whole() error { return t.ask(whole) }

func whole(ctx context.Context, js jetstream.JetStream) error {
	names, verdict := js.StreamNames(ctx), errors.New("there are no streams")
	for name := range names.Name() {
		stream, err := js.Stream(ctx, name)
		if err != nil {
			return err
		}
		verdict = upToDate(name, stream.CachedInfo().Cluster)
		if stream.CachedInfo().Config.Retention == jetstream.WorkQueuePolicy {
			consumers := stream.ListConsumers(ctx)
			for consumer := range consumers.Info() {
				verdict = errors.Join(verdict, upToDate(consumer.Name, consumer.Cluster))
			}
			verdict = errors.Join(verdict, consumers.Err())
		}
		if verdict != nil {
			return verdict
		}
	}
	return errors.Join(verdict, names.Err())
}

func upToDate(name string, group *jetstream.ClusterInfo) error {
	if group == nil || group.Leader == "" {
		return fmt.Errorf("%s has no leader", name)
	}
	for _, replica := range group.Replicas {
		if !replica.Current || replica.Active > 2*time.Second {
			return fmt.Errorf("%s is behind on %s", name, replica.Name)
		}
	}
	return nil
}
