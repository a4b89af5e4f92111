package api

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnIDIsOfOneKind(t *testing.T) {
	for _, name := range []string{"a.cnf", "a b/ü?#%.cnf.xz", `./\xff.cnf`} {
		id := FileID(name)
		if back, isFile := FileOf(id); !isFile || back != name || IsSubmitted(id) || strings.ContainsAny(id, "/?#% ") {
			t.Errorf("%q has the id %q, which gives %q", name, id, back)
		}
	}
	id := KeyedID("../key")
	if _, isFile := FileOf(id); isFile || !IsSubmitted(id) || IsSubmitted(id[:15]+"/"+id[16:]) {
		t.Errorf("%q is misjudged", id)
	}
}

func TestASocketMayHaveALongPath(t *testing.T) {
	folder := filepath.Join(t.TempDir(), strings.Repeat("long", 50))
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := Dial(t.Context(), folder); err == nil || !strings.Contains(err.Error(), folder) {
		t.Errorf("without a socket: %v", err)
	}
	listener, err := AtSocket(folder, func(address string) (net.Listener, error) { return net.Listen("unix", address) })
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	connection, err := Dial(t.Context(), folder)
	if err != nil {
		t.Fatal(err)
	}
	connection.Close()
}

func TestATokenIsOneWord(t *testing.T) {
	for content, want := range map[string]string{"secret\n": "secret", "\ufeffsecret\r\n": "secret", "": "", "\n": "", "secret\nother\n": ""} {
		path := filepath.Join(t.TempDir(), "token")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if token, err := ReadToken(path); token != want || (err == nil) != (want != "") || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%q gives %q, %v", content, token, err)
		}
	}
}
