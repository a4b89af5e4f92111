package eventlog

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"
)

const (
	// longestLine is in bytes, with the newline.
	longestLine = 3000
	// consoleMargin is for the clock, the level and the colours.
	consoleMargin = 50
	// smallField is a size in bytes below which a field is left alone. It holds any member's name.
	smallField = 160
)

// Shorten cuts the middle out of a text of more than so many bytes: a path and an
// error both say the most at their ends.
func Shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	half := max(0, most-len("…")) / 2
	return strings.ToValidUTF8(text[:half]+"…"+text[len(text)-half:], "")
}

// bounded shortens the values in a JSON line that is too long, and names them in "shortened".
type bounded struct{ out io.Writer }

type field struct {
	name  string
	value json.RawMessage
}

func (b bounded) Write(line []byte) (int, error) {
	if len(line) <= longestLine {
		return b.out.Write(line)
	}
	fields, err := split(line)
	if err != nil {
		return 0, err
	}
	short, cut := line, []string{}
	// Words for people go first, and last the name by which programs know a job.
	for _, mayCut := range []func(name string) bool{
		func(name string) bool { return name == "message" },
		func(name string) bool { return name != "file" },
		func(string) bool { return true },
	} {
		for len(short) > longestLine {
			largest, size := -1, smallField
			for i, f := range fields {
				if mayCut(f.name) && len(f.value) > size {
					largest, size = i, len(f.value)
				}
			}
			if largest < 0 {
				break
			}
			f := &fields[largest]
			if f.value = shrink(f.value); !slices.Contains(cut, f.name) {
				cut = append(cut, f.name)
			}
			short = join(fields, cut)
		}
	}
	_, err = b.out.Write(short)
	return len(line), err
}

// split keeps the fields' order, which a map would lose.
func split(line []byte) (fields []field, err error) {
	decoder := json.NewDecoder(bytes.NewReader(line))
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		var f field
		var name json.Token
		if name, err = decoder.Token(); err == nil {
			f.name, _ = name.(string)
			err = decoder.Decode(&f.value)
		}
		fields = append(fields, f)
	}
	return fields, err
}

func join(fields []field, shortened []string) []byte {
	line := []byte("{")
	for _, f := range fields {
		line = slices.Concat(line, encode(f.name), []byte(":"), f.value, []byte(","))
	}
	return slices.Concat(line, []byte(`"shortened":`), encode(shortened), []byte("}\n"))
}

// shrink takes about a quarter from a text, a list or an object, and keeps its type.
func shrink(value json.RawMessage) json.RawMessage {
	var text string
	var list []json.RawMessage
	var object map[string]json.RawMessage
	switch {
	case json.Unmarshal(value, &text) == nil:
		return encode(Shorten(text, len(text)*3/4))
	case json.Unmarshal(value, &list) == nil:
		if len(list) == 1 && list[0][0] == '"' {
			return encode([]json.RawMessage{shrink(list[0])})
		}
		return encode(list[:len(list)*3/4])
	case json.Unmarshal(value, &object) == nil:
		for _, key := range slices.Sorted(maps.Keys(object))[len(object)*3/4:] {
			delete(object, key)
		}
		return encode(object)
	}
	return json.RawMessage("0") // no number is this long
}

// encode leaves <, > and & as they are, like the rest of the log.
func encode(value any) json.RawMessage {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // all of it came from JSON
	return bytes.TrimSpace(text.Bytes())
}
