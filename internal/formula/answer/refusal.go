package answer

// Refusal says why an answer is false, or not shown by its proof.
type Refusal struct {
	Cause string
	// Unfinished means that a proof ends too soon, which a full disk can cause.
	Unfinished bool
}

func (r *Refusal) Error() string { return r.Cause }
