package cnf

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"hash"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxWindow bounds the memory that an archive may demand for unpacking. The
// highest presets of xz and zstd need 64 and 128 MiB.
const maxWindow = 1 << 30

// source hashes the input, and remembers a failure to read it so that a bad
// disk is not reported as a damaged archive.
type source struct {
	reader io.Reader
	hash   hash.Hash
	err    error
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.reader.Read(p)
	s.hash.Write(p[:n])
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	return n, err
}

var packings = []struct {
	name, magic string
	open        func(io.Reader) (io.Reader, error)
}{
	{"gzip", "\x1f\x8b", func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"bzip2", "BZh", func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{"xz", "\xfd7zXZ\x00", openXZ},
	{"lzma", "\x5d\x00", func(r io.Reader) (io.Reader, error) { return lzma.ReaderConfig{DictCap: maxWindow}.NewReader(r) }},
	{"zstd", "\x28\xb5\x2f\xfd", openZstd},
	{"zstd", "\x50\x2a\x4d\x18", openZstd}, // pzstd begins with a skippable frame
}

func openXZ(r io.Reader) (io.Reader, error) {
	packed := &ending{reader: r}
	// The reader takes the larger of this and what the archive asks for.
	unpacked, err := xz.ReaderConfig{DictCap: lzma.MinDictCap}.NewReader(bufio.NewReader(packed))
	return &wholeXZ{unpacked, packed}, err
}

// wholeXZ insists on the footer: the library takes some cuts for a proper end.
type wholeXZ struct {
	unpacked io.Reader
	packed   *ending
}

func (x *wholeXZ) Read(p []byte) (int, error) {
	n, err := x.unpacked.Read(p)
	if errors.Is(err, io.EOF) && string(x.packed.last[:]) != "YZ" {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// ending remembers the last two bytes that were not padding.
type ending struct {
	reader io.Reader
	last   [2]byte
}

func (e *ending) Read(p []byte) (int, error) {
	n, err := e.reader.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	for _, b := range data[max(0, len(data)-2):] {
		e.last = [2]byte{e.last[1], b}
	}
	return n, err
}

func openZstd(r io.Reader) (io.Reader, error) {
	// A decoder without concurrency starts no goroutine, so it needs no Close.
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
}

// unpack returns the input as ASCII-compatible text, and the name of its
// packing if it had one. Content decides, never the file's name.
func unpack(r io.Reader) (text io.Reader, packing string, err error) {
	in := bufio.NewReader(r)
	head, _ := in.Peek(8)
	for _, p := range packings {
		if !bytes.HasPrefix(head, []byte(p.magic)) {
			continue
		}
		unpacked, err := p.open(in)
		if err != nil {
			return nil, p.name, damaged(1, p.name, err)
		}
		in, packing = bufio.NewReader(unpacked), p.name
		break
	}
	const tarMagicAt = 257
	head, err = in.Peek(tarMagicAt + 6)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, packing, damaged(1+bytes.Count(head, []byte("\n")), packing, err)
	}
	begins := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case begins("PK\x03\x04"), begins("7z\xbc\xaf"), bytes.IndexByte(head, 0) >= 0 && bytes.Index(head, []byte("ustar")) == tarMagicAt:
		return nil, packing, &Error{Line: 1, Cause: "this is an archive of files (zip, 7z or tar); extract the formulas from it"}
	case begins("\xef\xbb\xbf"):
		_, _ = in.Discard(3) // peeked above
	case begins("\xff\xfe"), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return transform.NewReader(in, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()), packing, nil
	case begins("\xfe\xff"), len(head) > 1 && head[0] == 0 && head[1] != 0:
		return transform.NewReader(in, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()), packing, nil
	}
	return in, packing, nil
}

func damaged(line int, packing string, err error) *Error {
	return &Error{Line: line, Cause: fmt.Sprintf("damaged or incomplete %s archive: %v", packing, err), CutOff: true}
}
