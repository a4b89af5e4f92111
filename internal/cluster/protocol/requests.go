package protocol

// Requests about a stream. The client's own go through a handle, which costs a
// request itself and lets any replica answer a read, even one that is behind or
// hangs. These go to the stream's leader.

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const longestRequest = 5 * time.Second

// response has the fields of all the responses that are read here.
type response struct {
	Error   *jetstream.APIError
	Message struct {
		Seq  uint64
		Hdrs []byte
	}
	// payload is the message's, still in base64.
	payload []byte
	State   struct {
		Subjects Listing
		LastSeq  uint64 `json:"last_seq"`
	}
	Cluster *struct{ Leader string }
	Total   int
}

// decode keeps a payload from the JSON decoder, which takes ten times as long over it as base64's.
func (r *response) decode(text []byte) error {
	const key = `"data":"`
	if before, rest, found := bytes.Cut(text, []byte(key)); found {
		r.payload, rest, _ = bytes.Cut(rest, []byte(`"`))
		text = slices.Concat(before, []byte(key+`"`), rest)
	}
	return json.Unmarshal(text, r)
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
		err = r.decode(reply.Data)
	}
	if err == nil && r.Error != nil {
		err = r.Error
	} else if err == nil && r.Cluster != nil && r.Cluster.Leader == "" && s.Conn.ConnectedClusterName() != "" {
		err = errors.New("the stream " + s.Stream(part) + " has no leader")
	}
	return r, err
}

// checkWritten fails with jetstream.ErrMsgNotFound until a stream has had a message. NATS 2.9
// crashes if it is asked for one of a stream that it is still making, as a worker's look at a new board may.
func (s *Session) checkWritten(ctx context.Context, part Part) error {
	reconnects := s.Conn.Stats().Reconnects // the server may have lost its disk meanwhile
	if seenAt, _ := s.written.Load(part); seenAt == reconnects {
		return nil
	}
	info, err := s.ask(ctx, "INFO", part, fields{})
	if err != nil || info.State.LastSeq == 0 {
		return cmp.Or[error](err, jetstream.ErrMsgNotFound)
	}
	s.written.Store(part, reconnects)
	return nil
}

func (s *Session) get(ctx context.Context, part Part, which fields) (jetstream.RawStreamMsg, error) {
	if err := s.checkWritten(ctx, part); err != nil {
		return jetstream.RawStreamMsg{}, err
	}
	r, err := s.ask(ctx, "MSG.GET", part, which)
	m := jetstream.RawStreamMsg{Sequence: r.Message.Seq}
	if err == nil {
		m.Data, err = base64.StdEncoding.AppendDecode(nil, r.payload)
	}
	if err == nil && len(r.Message.Hdrs) > 0 {
		m.Header, err = nats.DecodeHeadersMsg(r.Message.Hdrs)
	}
	return m, err
}

// Last fails with jetstream.ErrMsgNotFound if the subject has no message.
func (s *Session) Last(ctx context.Context, part Part, subject string) (jetstream.RawStreamMsg, error) {
	return s.get(ctx, part, fields{"last_by_subj": subject})
}

func nextOf(subject string, after uint64) fields {
	return fields{"next_by_subj": subject, "seq": after + 1}
}

// Listing has the number of messages on each of a stream's subjects.
type Listing map[string]uint64

func (s *Session) List(part Part) (Listing, error) {
	for all := (Listing{}); ; {
		before := len(all)
		page, err := s.ask(s.Ctx, "INFO", part, fields{"subjects_filter": ">", "offset": before})
		if err != nil {
			return nil, err
		}
		if maps.Copy(all, page.State.Subjects); len(all) >= page.Total || len(all) == before {
			return all, nil
		}
	}
}

// Remove deletes the first so many messages of a subject, one by one. A purge will not
// do: on NATS 2.9 it makes consumers skip messages, and its bytes still count against limits.
func (s *Session) Remove(part Part, subject string, messages uint64) error {
	return s.removeWhile(part, subject, func(removed, _ uint64) bool { return removed < messages })
}

// RemoveSettled deletes what a queue's consumer is done with. A replica of NATS 2.9 that
// was down may have kept it, where it looks like a job or a result that is yet to come.
func (s *Session) RemoveSettled(part Part, consumer string) error {
	c, err := s.JS.Consumer(s.Ctx, s.Stream(part), consumer)
	if err != nil {
		return err
	}
	info := c.CachedInfo()
	return s.removeWhile(part, cmp.Or(info.Config.FilterSubject, s.Subject(">")), func(_, sequence uint64) bool { return sequence <= info.AckFloor.Stream })
}

func (s *Session) removeWhile(part Part, subject string, goes func(removed, sequence uint64) bool) error {
	for removed, after := uint64(0), uint64(0); ; removed++ {
		found, err := s.ask(s.Ctx, "MSG.GET", part, nextOf(subject, after))
		if after = found.Message.Seq; errors.Is(err, jetstream.ErrMsgNotFound) || err == nil && !goes(removed, after) {
			return nil
		} else if err == nil {
			err = s.remove(part, after)
		}
		if err != nil {
			return err
		}
	}
}

func (s *Session) remove(part Part, sequence uint64) error {
	_, err := s.ask(s.Ctx, "MSG.DELETE", part, fields{"seq": sequence, "no_erase": true})
	if code := codeOf(err); code == codeNoSuchSequence || code == codeNotDeleted {
		return nil // someone else was quicker, or else the next cleanup finds it again
	}
	return err
}
