package learner

// apart learns separately from jobs with proofs and without. Writing a proof changes
// a solver's times, and one that writes none cannot complete such a job alone.
type apart[P Policy] struct{ plain, proving P }

func newApart[P Policy](build func() (P, error)) (a apart[P], err error) {
	if a.plain, err = build(); err == nil {
		a.proving, err = build()
	}
	return a, err
}

func (a apart[P]) of(proving bool) P {
	if proving {
		return a.proving
	}
	return a.plain
}

func (a apart[P]) Plan(task Task) Plan { return a.of(task.Proving).Plan(task) }

func (a apart[P]) Learn(o Observation) { a.of(o.Proving).Learn(o) }
