package packing

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
)

func TestSolversOutputIsUnpacked(t *testing.T) {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write([]byte("a\x00"))
	writer.Close()
	for given, want := range map[string]string{
		"a\x00a\x00":          "a\x00a\x00", // no UTF-16, though it looks so
		"":                    "",
		"\xef\xbb\xbf1 0":     "1 0",
		"\xff\xfev\x00 \x00":  "v ",
		packed.String():       "a\x00",
		packed.String()[:12]:  "damaged or incomplete gzip archive",
		"\x1f\x8b not really": "damaged or incomplete gzip archive",
	} {
		var got []byte
		content, err := Unpack(strings.NewReader(given))
		if err == nil {
			got, err = io.ReadAll(content)
		}
		if err != nil {
			got, _, _ = bytes.Cut([]byte(err.Error()), []byte(":"))
		}
		if string(got) != want {
			t.Errorf("%q became %q, want %q", given, got, want)
		}
	}
}
