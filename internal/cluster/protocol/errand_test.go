package protocol

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/natsserver"
	"satfolio/internal/view/eventlog"
)

// declared returns a session with a new cluster, and an errand in it.
func declared(t *testing.T, storage int64) (*Session, *Errand) {
	t.Parallel()
	settings := natsserver.Start(t)
	settings.NATSStorage = storage
	conn, err := NewConnection(settings, "test", eventlog.New(io.Discard, "json", "error"))
	testkit.Must(t, err)
	var keeping sync.WaitGroup
	keeping.Go(func() {
		conn.Keep(t.Context(), func(s *Session) error {
			err := s.Declare()
			if err == nil {
				s.Ready()
				<-s.Ctx.Done()
			}
			return err
		})
	})
	t.Cleanup(func() { keeping.Wait(); conn.Close() })
	errand := conn.Errand(t.Context(), "test")
	s, err := conn.Await(t.Context())
	testkit.Must(t, err)
	return s, errand
}

var threeChunks = bytes.Repeat([]byte("0123456"), 3*largestChunk/7)

func upload(t *testing.T, e *Errand) string {
	name, err := e.Upload("id", bytes.NewReader(threeChunks), int64(len(threeChunks)))
	testkit.Must(t, err)
	return name
}

func fetch(e *Errand, name string) (content []byte, err error) {
	err = e.Download(name, func(r io.Reader) (err error) { content, err = io.ReadAll(r); return err })
	return content, err
}

func TestPayloadsOfAnySizeArriveWhole(t *testing.T) {
	s, errand := declared(t, 0)
	consumer, err := s.OpenQueue(Letters, jetstream.ConsumerConfig{Durable: "test"})
	testkit.Must(t, err)
	for _, size := range []int{2, largestInline, largestInline + 1, largestChunk + 1, 10 * largestChunk} {
		sent := strings.Repeat("0123456", size)[:size-2] // JSON adds the quotes
		testkit.Must(t, errand.Write(KindOutcome, "id", sent))
		message, err := consumer.Next()
		testkit.Must(t, err)
		var got string
		testkit.Must(t, errand.Read(message, &got))
		isObject := message.Headers().Get("Satfolio-Object") != ""
		if got != sent || message.Subject() != "satfolio.letters.outcome.id" || isObject != (size > largestInline) {
			t.Errorf("%d bytes: got %d on %s, as an object: %v", len(sent), len(got), message.Subject(), isObject)
		}
	}
}

// A released satfolio uses the client's object store.
func TestObjectsAreThoseOfTheObjectStore(t *testing.T) {
	s, errand := declared(t, 0)
	store, err := s.JS.ObjectStore(s.Ctx, "satfolio_objects")
	testkit.Must(t, err)
	name := upload(t, errand)
	if got, err := store.GetBytes(s.Ctx, name); !bytes.Equal(got, threeChunks) || name != fmt.Sprintf("id.%x", sha256.Sum256(got)) {
		t.Errorf("the store read %d bytes from %s, %v", len(got), name, err)
	}
	_, err = store.PutBytes(s.Ctx, "id.theirs", threeChunks)
	testkit.Must(t, err)
	if got, err := fetch(errand, "id.theirs"); !bytes.Equal(got, threeChunks) || err != nil {
		t.Errorf("read %d bytes from the store, %v", len(got), err)
	}
}

func TestDamagedContentIsLostUntilItIsSentAgain(t *testing.T) {
	s, errand := declared(t, 0)
	name := upload(t, errand)
	d, _, err := s.describe(s.descriptionSubject(name))
	testkit.Must(t, err)
	chunks := s.chunkPrefix() + d.NUID
	testkit.Must(t, s.Remove(Objects, chunks, 1))
	testkit.Must(t, errand.Publish(chunks, nil, []byte("other bytes")))
	if err := errand.Download(name, func(io.Reader) error { return errors.New("a syntax error") }); !errors.Is(err, ErrLost) {
		t.Errorf("got %v", err)
	}
	upload(t, errand)
	if got, err := fetch(errand, name); !bytes.Equal(got, threeChunks) || err != nil {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}

func TestNotFoundIsBelievedOnlyIfItLasts(t *testing.T) {
	s, errand := declared(t, 0)
	late := s.connection.Errand(t.Context(), "test")
	var fetching sync.WaitGroup
	fetching.Go(func() {
		if got, err := fetch(late, fmt.Sprintf("id.%x", sha256.Sum256(threeChunks))); !bytes.Equal(got, threeChunks) || late.Stuck.Load() {
			t.Errorf("got %d bytes, %v", len(got), err)
		}
	})
	testkit.Eventually(t, "the download is stuck", late.Stuck.Load)
	upload(t, errand)
	fetching.Wait()
	if _, err := fetch(errand, "missing"); !errors.Is(err, ErrLost) {
		t.Errorf("a missing object: %v", err)
	}
}

func TestARepeatedMessageIsStoredOnce(t *testing.T) {
	s, errand := declared(t, 0)
	testkit.Must(t, errand.Publish(s.Subject("letters", "a"), nil, nil))
	first, err := s.Last(s.Ctx, Letters, s.Subject("letters", "a"))
	testkit.Must(t, err)
	again, err := s.JS.Publish(s.Ctx, s.Subject("letters", "a"), nil, jetstream.WithMsgID(first.Header.Get(jetstream.MsgIDHeader)))
	if err != nil || !again.Duplicate {
		t.Errorf("got %+v, %v", again, err)
	}
}

func TestAnUploadThatDoesNotFitLeavesNothing(t *testing.T) {
	s, errand := declared(t, 4<<20)
	if _, err := errand.Upload("id", nil, 2<<20); !errors.Is(err, ErrTooLarge) {
		t.Errorf("half of the storage: %v", err)
	}
	upload(t, errand)
	upload(t, errand)
	before, err := s.List(Objects)
	testkit.Must(t, err)
	_, err = errand.Upload("id", bytes.NewReader(threeChunks), int64(len(threeChunks)))
	if after, _ := s.List(Objects); !IsFull(err) || len(after) != len(before) {
		t.Errorf("got %v, and %v", err, after)
	}
}

func TestStorageFollowsTheAccount(t *testing.T) {
	const mb = 1 << 20
	for name, c := range map[string]struct {
		limits   jetstream.AccountLimits
		replicas int
		want     int64
	}{
		"no limits":           {jetstream.AccountLimits{MaxStore: -1, StoreMaxStreamBytes: -1}, 1, 0},
		"a total":             {jetstream.AccountLimits{MaxStore: 60 * mb}, 1, 30 * mb},
		"a total of replicas": {jetstream.AccountLimits{MaxStore: 60 * mb}, 3, 10 * mb},
		"small streams":       {jetstream.AccountLimits{MaxStore: 60 * mb, StoreMaxStreamBytes: 2 * mb}, 1, 4 * mb},
		"any size":            {jetstream.AccountLimits{MaxStore: -1, MaxBytesRequired: true}, 1, usualStorage},
	} {
		tier := jetstream.Tier{Limits: c.limits}
		for _, account := range []jetstream.AccountInfo{{Tier: tier}, {Tiers: map[string]jetstream.Tier{fmt.Sprint("R", c.replicas): tier}}} {
			if got := storageWithin(&account, c.replicas); got != c.want {
				t.Errorf("%s: got %d, want %d", name, got, c.want)
			}
		}
	}
}

func TestAnObjectIsRemovedWholeAndAlone(t *testing.T) {
	s, errand := declared(t, 0)
	store, err := s.JS.ObjectStore(s.Ctx, "satfolio_objects")
	testkit.Must(t, err)
	_, err = store.PutBytes(s.Ctx, "id.theirs", threeChunks)
	testkit.Must(t, err)
	for i, name := range []string{upload(t, errand), "id.theirs"} {
		chunks, err := s.removeObject(s.descriptionSubject(name))
		if left, _ := s.List(Objects); err != nil || left[chunks] != 0 || len(left) != 2-2*i {
			t.Errorf("without %s there is %v, %v", name, left, err)
		}
	}
}

func TestUploadsThatWereCutOffAreRemoved(t *testing.T) {
	s, errand := declared(t, 0)
	store, err := s.JS.ObjectStore(s.Ctx, "satfolio_objects")
	testkit.Must(t, err)
	for _, name := range []string{"id.theirs", "gone.theirs"} {
		_, err = store.PutBytes(s.Ctx, name, threeChunks)
		testkit.Must(t, err)
	}
	for _, chunks := range []string{"id-X", "gone-X", "STRAY", "GROWING"} {
		testkit.Must(t, errand.Publish(s.chunkPrefix()+chunks, nil, nil))
	}
	expect := func(err error, subjects int, lacking string) {
		t.Helper()
		if left, _ := s.List(Objects); err != nil || len(left) != subjects || left[s.chunkPrefix()+lacking] != 0 {
			t.Errorf("there is %v, %v; want %d subjects without %s", left, err, subjects, lacking)
		}
	}
	expect(s.RemoveObjects(func(id string) bool { return id != "id" }), 5, "gone-X")
	expect(errors.Join(s.RemoveStrays(), s.RemoveStrays()), 5, "gone-X")
	testkit.Must(t, errand.Publish(s.chunkPrefix()+"GROWING", nil, nil))
	s.listedAt = s.listedAt.Add(-time.Minute)
	expect(s.RemoveStrays(), 4, "STRAY")
}

// The history keeps what is acknowledged, as a replica of a queue may.
func TestOnlyWhatIsSettledIsRemoved(t *testing.T) {
	s, errand := declared(t, 0)
	consumer, err := s.OpenQueue(History, jetstream.ConsumerConfig{Durable: "test"})
	testkit.Must(t, err)
	for i := range 4 {
		testkit.Must(t, errand.Publish(s.Subject("history"), nil, nil))
		if i < 3 {
			message, err := consumer.Next()
			if testkit.Must(t, err); i < 2 {
				testkit.Must(t, message.DoubleAck(s.Ctx))
			}
		}
	}
	testkit.Must(t, s.RemoveSettled(History, "test"))
	if left, err := s.List(History); left[s.Subject("history")] != 2 {
		t.Errorf("got %v, %v; want one message in progress and one waiting", left, err)
	}
}
