package protocol

import (
	"strings"
	"testing"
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
