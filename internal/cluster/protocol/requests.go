package protocol

// Requests about a stream. The client's own go through a handle, which costs a
// request itself and lets any replica answer a read, even one that is behind or
// hangs. These go to the stream's leader.

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const longestRequest = 5 * time.Second

// response has the fields of all the responses that are read here.
type response struct {
	Error   *jetstream.APIError
	Message struct {
		Seq        uint64
		Hdrs, Data []byte
	}
	State   Listing
	Cluster *struct{ Leader string }
	Total   int
}

type fields = map[string]any

func (s *Session) ask(ctx context.Context, verb string, part Part, request fields) (r response, err error) {
	ctx, cancel := context.WithTimeout(ctx, longestRequest)
	defer cancel()
	text, _ := json.Marshal(request)
	reply, err := s.Conn.RequestWithContext(ctx, jetstream.DefaultAPIPrefix+"STREAM."+verb+"."+s.Stream(part), text)
	if errors.Is(err, nats.ErrNoResponders) {
		err = errNoJetStream
	} else if err == nil {
		err = json.Unmarshal(reply.Data, &r)
	}
	if err == nil && r.Error != nil {
		err = r.Error
	}
	return r, err
}

// Stored is a message in a stream.
type Stored struct {
	Sequence uint64
	Header   nats.Header
	Data     []byte
}

func (s *Session) get(ctx context.Context, part Part, which fields) (Stored, error) {
	r, err := s.ask(ctx, "MSG.GET", part, which)
	m := Stored{Sequence: r.Message.Seq, Data: r.Message.Data}
	if err == nil && len(r.Message.Hdrs) > 0 {
		m.Header, err = nats.DecodeHeadersMsg(r.Message.Hdrs)
	}
	return m, err
}

// Last fails with jetstream.ErrMsgNotFound if the subject has no message.
func (s *Session) Last(ctx context.Context, part Part, subject string) (Stored, error) {
	return s.get(ctx, part, fields{"last_by_subj": subject})
}

func (s *Session) next(ctx context.Context, part Part, subject string, after uint64) (Stored, error) {
	return s.get(ctx, part, fields{"next_by_subj": subject, "seq": after + 1})
}

// Listing has the number of messages on each of a stream's subjects.
type Listing struct {
	Subjects  map[string]uint64
	Consumers int `json:"consumer_count"`
}

func (s *Session) List(part Part) (Listing, error) {
	all := Listing{Subjects: map[string]uint64{}}
	for {
		page, err := s.ask(s.Ctx, "INFO", part, fields{"subjects_filter": ">", "offset": len(all.Subjects)})
		if err != nil {
			return all, err
		} else if page.Cluster != nil && page.Cluster.Leader == "" && s.Conn.ConnectedClusterName() != "" {
			return all, errors.New("the stream " + s.Stream(part) + " has no leader")
		}
		before := len(all.Subjects)
		for subject, messages := range page.State.Subjects {
			all.Subjects[subject] = messages
		}
		if all.Consumers = page.State.Consumers; len(all.Subjects) >= page.Total || len(all.Subjects) == before {
			return all, nil
		}
	}
}

// RemoveLast deletes one message, if it is still there.
func (s *Session) RemoveLast(part Part, subject string) error {
	last, err := s.Last(s.Ctx, part, subject)
	if err == nil {
		_, err = s.ask(s.Ctx, "MSG.DELETE", part, fields{"seq": last.Sequence, "no_erase": true})
	}
	if code := codeOf(err); code == jetstream.JSErrCodeMessageNotFound || code == codeNoSuchSequence || code == codeNotDeleted {
		return nil // a worker has acknowledged it, or else the next cleanup finds it again
	}
	return err
}

// PurgeChunks deletes an object's content. No other stream may be purged: on NATS
// 2.9 that makes every consumer of the stream skip all that it has not yet been given.
func (s *Session) PurgeChunks(ctx context.Context, subject string) error {
	_, err := s.ask(ctx, "PURGE", Objects, fields{"filter": subject})
	return err
}
