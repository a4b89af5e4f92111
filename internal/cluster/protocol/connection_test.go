package protocol

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/natsserver"
)

func TestAnAddressIsShownWithoutSecrets(t *testing.T) {
	for urls, want := range map[string]string{
		"host:4222":                        "nats://host:4222",
		"tls://me:secret@a, ws://secret@b": "tls://a,ws://b",
		"http://me:secret@host":            "",
		"nats://me:secret/1@host":          "",
	} {
		got, err := publicAddress(urls)
		if got != want || (err != nil) != (want == "") || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %q, %v; want %q", urls, got, err, want)
		}
	}
}

func TestPayloadsOfAnySizeArriveWhole(t *testing.T) {
	settings := natsserver.Start(t)
	conn, err := nats.Connect(settings.NATS)
	testkit.Must(t, err)
	defer conn.Close()
	ctx := context.Background()
	s := &Session{name: "test", Conn: conn, Ctx: ctx}
	if err := s.Join(); err == nil || !strings.Contains(err.Error(), "no watcher") {
		t.Errorf("joining before there is a cluster: %v", err)
	}
	testkit.Must(t, s.Declare(settings))
	consumer, err := s.JS.CreateOrUpdateConsumer(ctx, "test_letters", jetstream.ConsumerConfig{Durable: "test", AckPolicy: jetstream.AckExplicitPolicy})
	testkit.Must(t, err)
	for _, size := range []int{2, largestChunk, largestChunk + 1, 10 * largestChunk} {
		sent := strings.Repeat("0123456", size)[:size-2] // JSON adds the quotes
		testkit.Must(t, s.Write(ctx, KindOutcome, "id", sent))
		message, err := consumer.Next()
		testkit.Must(t, err)
		var got string
		testkit.Must(t, s.Read(ctx, message, &got))
		isObject := message.Headers().Get("Satfolio-Object") != ""
		if got != sent || message.Subject() != "test.letters.outcome.id" || isObject != (size > largestChunk) {
			t.Errorf("%d bytes: got %d on %s, as an object: %v", len(sent), len(got), message.Subject(), isObject)
		}
	}
	if err := s.Download(ctx, "missing", func(io.Reader) error { return nil }); !errors.Is(err, jetstream.ErrObjectNotFound) {
		t.Errorf("a missing object: %v", err)
	}
}
