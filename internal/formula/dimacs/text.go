package dimacs

import (
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"satfolio/internal/formula/packing"
)

// textOf returns a formula as ASCII-compatible text, and the name of its packing if it had one.
func textOf(r io.Reader, maxBytes int64) (text io.Reader, format string, err error) {
	in, format, err := packing.Open(r, maxBytes)
	if err != nil {
		return nil, format, damaged(1, format, err)
	}
	const tarMagicAt = 257
	head, err := in.Peek(tarMagicAt + 6)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, format, damaged(1+bytes.Count(head, []byte("\n")), format, err)
	}
	begins := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case begins("PK\x03\x04"), begins("7z\xbc\xaf"), bytes.IndexByte(head, 0) >= 0 && bytes.Index(head, []byte("ustar")) == tarMagicAt:
		return nil, format, &Error{Line: 1, Cause: "this is an archive of files (zip, 7z or tar); extract the formulas from it"}
	case begins("\xef\xbb\xbf"):
		_, _ = in.Discard(3) // peeked above
	case begins("\xff\xfe"), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return transform.NewReader(in, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()), format, nil
	case begins("\xfe\xff"), len(head) > 1 && head[0] == 0 && head[1] != 0:
		return transform.NewReader(in, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()), format, nil
	}
	return in, format, nil
}

func damaged(line int, format string, err error) *Error {
	return &Error{Line: line, Cause: packing.Damaged(format, err).Error(), CutOff: true}
}
