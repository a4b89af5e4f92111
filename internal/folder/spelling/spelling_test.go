package spelling

import (
	"math/rand/v2"
	"testing"
	"unicode/utf8"
)

func TestEveryPathHasASpellingOfItsOwn(t *testing.T) {
	pieces, random := []string{"a", "/b", `\`, `\x`, "ff", "\xff", "\xfe", "\xc3", "\xa9", "é", "\uFFFD"}, rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		path := ""
		for range random.IntN(7) {
			path += pieces[random.IntN(len(pieces))]
		}
		if text := Of(path); !utf8.ValidString(text) || Path(text) != path || utf8.ValidString(path) != (text == path) {
			t.Fatalf("%q is spelled %q, which stands for %q", path, text, Path(text))
		}
	}
}
