package storage

// Kind says why a store failed.
type Kind uint8

// The kinds of failure.
const (
	// Failed is any failure of no other kind, such as a failed sync.
	Failed Kind = iota
	// DiskFull passes when there is room again.
	DiskFull
	// Unreachable passes when the shared store answers again.
	Unreachable
	// Damaged is stored data that does not read back as it was written.
	Damaged
	// Closed is a ledger that has been closed.
	Closed
)

// Error is a failure of the store. It never holds a password.
type Error struct {
	Kind Kind
	Err  error
}

func (e *Error) Error() string {
	if e.Kind == Unreachable {
		return "the ledger is unreachable: " + e.Err.Error()
	}
	return "ledger: " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }
