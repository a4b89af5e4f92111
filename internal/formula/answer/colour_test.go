package answer

import (
	"slices"
	"strings"
	"testing"

	"satfolio/internal/testkit"
)

func TestColourIsRemovedWhereverWritesAreSplit(t *testing.T) {
	const coloured = "\x1b]0;title\a\x1b[1;38;5;2ms\x1b(B\x1b[m SAT\x1b[K\nc cut \x1b[3\nv -\x1b]8;;\x1b\\1 0\n"
	for size := 1; size <= len(coloured); size++ {
		var plain strings.Builder
		filter := Colourless{To: &plain}
		for chunk := range slices.Chunk([]byte(coloured), size) {
			_, err := filter.Write(chunk)
			testkit.Must(t, err)
		}
		if plain.String() != "s SAT\nc cut \nv -1 0\n" {
			t.Errorf("in writes of %d bytes: %q", size, plain.String())
		}
	}
}
