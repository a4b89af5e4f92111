package learner

import (
	"bytes"
	"encoding/gob"
	"errors"
	"io"
	"slices"
)

// ogPolicies can be saved, as the plain policy's state and then the proving one's.
type ogPolicies struct{ apart[*ogPolicy] }

// ogState is the saved form. gob matches fields by name, so add but never rename.
type ogState struct {
	Actions []Action
	Steps   []experts
	Rounds  int
}

// MarshalBinary saves the weights, which a bounded history could not rebuild.
func (both ogPolicies) MarshalBinary() ([]byte, error) {
	var state bytes.Buffer
	encoder := gob.NewEncoder(&state)
	err := both.plain.encode(encoder)
	if err == nil && both.proving.rounds > 0 {
		err = both.proving.encode(encoder)
	}
	return state.Bytes(), err
}

// UnmarshalBinary restores what MarshalBinary saved with the same options.
func (both ogPolicies) UnmarshalBinary(data []byte) error {
	decoder := gob.NewDecoder(bytes.NewReader(data))
	if err := both.plain.decode(decoder); err != nil {
		return err
	}
	if err := both.proving.decode(decoder); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (p *ogPolicy) encode(encoder *gob.Encoder) error {
	return encoder.Encode(ogState{p.options.Actions, p.steps, p.rounds})
}

func (p *ogPolicy) decode(decoder *gob.Decoder) error {
	var state ogState
	if err := decoder.Decode(&state); err != nil {
		return err
	}
	if len(state.Steps) != len(p.steps) || slices.ContainsFunc(state.Steps, func(e experts) bool { return len(e.Payoffs) != len(state.Actions) }) {
		return errors.New("the saved state is for other options")
	}
	p.options.Actions, p.steps, p.rounds = state.Actions, state.Steps, state.Rounds
	return nil
}
