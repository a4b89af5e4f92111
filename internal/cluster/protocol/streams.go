package protocol

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// Part is one of a cluster's streams.
type Part string

const (
	Jobs    Part = "jobs"
	Letters Part = "letters"
	History Part = "history"
	Objects Part = "objects"
	Board   Part = "board"

	// mostMessages is a backstop. The dispatcher's window keeps the queues far shorter.
	mostMessages = 1_000_000
)

func (s *Session) bucket(part Part) string { return s.name + "_" + string(part) }

func (s *Session) Stream(part Part) string {
	return map[Part]string{Objects: "OBJ_", Board: "KV_"}[part] + s.bucket(part)
}

// Declare sets the cluster up, or brings it in line with the settings and the account's limits.
func (s *Session) Declare() error {
	settings := s.connection.settings
	account, err := s.JS.AccountInfo(s.Ctx)
	if err != nil {
		return err
	}
	replicas := int(settings.NATSReplicas)
	storage := cmp.Or(settings.NATSStorage, storageWithin(account, replicas))
	if storage != 0 && storage < leastStorage {
		return errTooLittleStorage
	}
	queue := func(part Part) jetstream.StreamConfig {
		return jetstream.StreamConfig{
			Name: s.Stream(part), Subjects: []string{s.Subject(string(part), ">")}, Replicas: replicas, MaxBytes: part.shareOf(storage),
			Retention: jetstream.WorkQueuePolicy, MaxMsgs: mostMessages, Discard: jetstream.DiscardNew,
		}
	}
	history := jetstream.StreamConfig{
		Name: s.Stream(History), Subjects: []string{s.Subject("history")}, Replicas: replicas, MaxBytes: History.shareOf(storage), MaxMsgs: settings.History,
	}
	for _, config := range []jetstream.StreamConfig{queue(Jobs), queue(Letters), history} {
		if _, err := s.JS.CreateOrUpdateStream(s.Ctx, config); err != nil {
			return err
		}
	}
	objects := jetstream.ObjectStoreConfig{Bucket: s.bucket(Objects), Replicas: replicas, MaxBytes: Objects.shareOf(storage)}
	if _, err := s.JS.CreateOrUpdateObjectStore(s.Ctx, objects); err != nil {
		return err
	}
	// The board comes last, as workers take it for the sign that all is there.
	board := jetstream.KeyValueConfig{Bucket: s.bucket(Board), Replicas: replicas, MaxBytes: Board.shareOf(storage), TTL: settings.WorkerTimeout}
	if _, err := s.JS.CreateOrUpdateKeyValue(s.Ctx, board); err != nil {
		return err
	}
	s.connection.Storage.Store(storage)
	return nil
}

// Consumers lists the names of a stream's consumers.
func (s *Session) Consumers(part Part) (names []string, err error) {
	stream, err := s.JS.Stream(s.Ctx, s.Stream(part))
	if err != nil {
		return nil, err
	}
	list := stream.ConsumerNames(s.Ctx)
	for name := range list.Name() {
		names = append(names, name)
	}
	return names, list.Err()
}

// OpenQueue declares a consumer that may have as many messages in progress as the server allows.
func (s *Session) OpenQueue(part Part, config jetstream.ConsumerConfig) (jetstream.Consumer, error) {
	config.AckPolicy, config.MaxAckPending = jetstream.AckExplicitPolicy, mostMessages
	for {
		consumer, err := s.JS.CreateOrUpdateConsumer(s.Ctx, s.Stream(part), config)
		if codeOf(err) != codeMaxAckPending {
			return consumer, err
		}
		// Only the refusal tells a server's limit, and the account's may be lower still.
		text := err.Error()
		limit, _ := strconv.Atoi(text[strings.LastIndexByte(text, ' ')+1:])
		if limit <= 0 || limit >= config.MaxAckPending {
			return nil, err
		}
		config.MaxAckPending = limit
	}
}
