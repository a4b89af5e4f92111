package protocol

// Objects are laid out as in NATS's object store, where released watchers and workers
// look for them: chunks on one subject, and then a description on another. The
// client's own Put and Get are of no use when a server fails. Put can store the wrong
// bytes when it sends a chunk again, and Get needs a new consumer, which may be placed
// on the dead server. Here each chunk is one request.

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"

	"github.com/nats-io/nats.go/jetstream"
)

// A larger chunk costs the server less, but must cross a slow link within longestRequest.
const largestInline, largestChunk = 128 << 10, 256 << 10

type description struct {
	jetstream.ObjectInfo
	// Sequences are those of the first chunks, which can then be deleted without being read.
	Sequences []uint64 `json:"satfolio_sequences,omitempty"`
}

// ChunkSize is the most that one message carries.
func (s *Session) ChunkSize() int64 {
	size := min(largestChunk, s.Conn.MaxPayload()/2)
	if storage := s.connection.Storage.Load(); storage > 0 {
		return min(size, Letters.shareOf(storage)/4)
	}
	return size
}

func (s *Session) chunkPrefix() string       { return "$O." + s.bucket(Objects) + ".C." }
func (s *Session) descriptionPrefix() string { return "$O." + s.bucket(Objects) + ".M." }

func (s *Session) descriptionSubject(name string) string {
	return s.descriptionPrefix() + base64.URLEncoding.EncodeToString([]byte(name))
}

// Upload stores an object, which is named by its job and its hash and lives as long as the job.
func (e *Errand) Upload(id string, content io.Reader, size int64) (name string, err error) {
	s, err := e.conn.Await(e.ctx)
	if err == nil {
		err = s.connection.CheckSize(size)
	}
	if err != nil {
		return "", err
	}
	info := description{ObjectInfo: jetstream.ObjectInfo{Bucket: s.bucket(Objects), NUID: id + "-" + rand.Text(), Size: uint64(size)}}
	chunks := s.chunkPrefix() + info.NUID
	defer func() {
		if IsFull(err) {
			_ = s.Remove(Objects, chunks, uint64(info.Chunks)) // or else they go with the job
		}
	}()
	sum, buffer := sha256.New(), make([]byte, s.ChunkSize())
	for ; size > 0; info.Chunks++ {
		chunk := buffer[:min(size, int64(len(buffer)))]
		if _, err := io.ReadFull(content, chunk); err != nil {
			return "", err
		}
		if sequence, err := e.store(chunks, nil, chunk); err != nil {
			return "", err
		} else if len(info.Sequences) < len(buffer)/32 { // a description is one message too
			info.Sequences = append(info.Sequences, sequence)
		}
		sum.Write(chunk)
		size -= int64(len(chunk))
	}
	info.Name, info.Digest = fmt.Sprintf("%s.%x", id, sum.Sum(nil)), jetstream.GetObjectDigestValue(sum)
	text, _ := json.Marshal(info)
	return info.Name, e.Publish(s.descriptionSubject(info.Name), nil, text)
}

// Download lends out an object's content. If it then proves not to be what was stored,
// the error is ErrLost, whatever use has made of it.
func (e *Errand) Download(name string, use func(io.Reader) error) error {
	var latest jetstream.RawStreamMsg
	err := e.step(func(s *Session) (err error) {
		latest, err = s.Last(e.ctx, Objects, s.descriptionSubject(name))
		return err
	})
	if err != nil {
		return err
	}
	d := &download{errand: e, sum: sha256.New()}
	if json.Unmarshal(latest.Data, &d.info) != nil || d.info.NUID == "" {
		return ErrLost
	}
	verdict := use(d)
	if errors.As(verdict, new(*fs.PathError)) { // of this machine's, so the rest is not worth fetching
		return verdict
	}
	if _, err := io.Copy(io.Discard, d); err != nil {
		return err
	}
	return verdict
}

type download struct {
	errand *Errand
	info   jetstream.ObjectInfo
	sum    hash.Hash
	chunks uint32 // that have been fetched
	latest jetstream.RawStreamMsg
	err    error
}

func (d *download) Read(p []byte) (int, error) {
	for len(d.latest.Data) == 0 {
		if d.err != nil {
			return 0, d.err
		}
		d.err = d.fetch()
	}
	n := copy(p, d.latest.Data)
	d.latest.Data = d.latest.Data[n:]
	return n, nil
}

func (d *download) fetch() error {
	if d.chunks == d.info.Chunks {
		if jetstream.GetObjectDigestValue(d.sum) != d.info.Digest {
			return ErrLost
		}
		return io.EOF
	}
	return d.errand.step(func(s *Session) error {
		chunk, err := s.get(d.errand.ctx, Objects, nextOf(s.chunkPrefix()+d.info.NUID, d.latest.Sequence))
		if err == nil {
			d.latest, d.chunks = chunk, d.chunks+1
			d.sum.Write(chunk.Data)
		}
		return err
	})
}
