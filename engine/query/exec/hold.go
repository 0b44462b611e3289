package exec

import "cdbquota/engine/types"

// Builds reports whether e makes a value that can be large. Such an expression
// needs a Site, where its result is counted against the memory limit: many
// values that each fit could otherwise be alive at once.
func (e *Expr) Builds() bool {
	switch op := e.Op.(type) {
	case Call, Cast, TextCast, Fit, MapArray, Slice:
		return true
	case MakeArray:
		return op.Nested
	}
	return false
}

// HeldBytes is what the result of an expression that Builds counts for.
func HeldBytes(result types.Value) int64 {
	const smallBytes = 1024
	if bytes := result.Bytes(); bytes >= smallBytes {
		return bytes
	}
	return 0
}

// hold passes on the outcome of e. It counts a large result in place of e's
// previous one and of its arguments.
func (r *Run) hold(e *Expr, result types.Value, err error) (types.Value, error) {
	bytes := HeldBytes(result)
	if err != nil || bytes == 0 && !r.holds {
		return result, err
	}
	r.holds = true
	site := &r.calls[e.Site]
	freed := site.heldBytes
	site.heldBytes = 0
	clear(site.args)
	for _, arg := range e.Args {
		if arg.Builds() {
			freed += r.calls[arg.Site].heldBytes
			r.calls[arg.Site].heldBytes = 0
		}
	}
	if err := r.Session.Grow(bytes - freed); err != nil {
		return types.Null, err
	}
	site.heldBytes = bytes
	return result, r.canceled() // large values are slow to make
}
