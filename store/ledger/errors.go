package ledger

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"cdbquota/rating"
	"cdbquota/store/ledger/storage"
)

// StorageError is a failure to read or write the ledger's records.
type StorageError = storage.Error

// The kinds of StorageError.
const (
	Failed      = storage.Failed
	DiskFull    = storage.DiskFull
	Unreachable = storage.Unreachable
	Damaged     = storage.Damaged
	Closed      = storage.Closed
)

var (
	errClosed = &StorageError{Kind: Closed, Err: errors.New("closed")}
	errSilent = &StorageError{Kind: Unreachable, Err: errors.New("it does not answer")}
	errLapsed = &StorageError{Kind: Unreachable, Err: errors.New("the credits held for this statement have lapsed")}
)

// QuotaError refuses something that does not fit in a hard quota. Its Limit
// includes grants, and Reserved leaves out the caller's own reservations.
type QuotaError struct {
	Quota string
	Cycle rating.Cycle
	// Period ends on the day that the quota resets, unless Cycle is NoCycle.
	Period rating.Period
	rating.Standing
	Requested rating.Amount
	// contended says that it would fit but for other servers' spare credits.
	contended bool
}

func (e *QuotaError) Error() string {
	return fmt.Sprintf("quota %s has %s of %s left, and %s is needed", e.Quota, e.Remaining(), e.Limit, e.Requested)
}

// RateLimitError refuses a call past a rate limit.
type RateLimitError struct {
	Service string
	Limit   rating.RateLimit
}

func (e *RateLimitError) Error() string {
	return fmt.Sprintf("%s allows %d calls in %g seconds", e.Service, e.Limit.Calls, e.Limit.Period.Seconds())
}

// NotFoundError names an organization, user, token or reservation that does not exist.
type NotFoundError struct{ Kind, Name string }

func (e *NotFoundError) Error() string {
	return fmt.Sprintf("%s %.100q does not exist", e.Kind, e.Name)
}

// ExistsError names an organization, user or token whose name is taken.
type ExistsError struct{ Kind, Name string }

func (e *ExistsError) Error() string { return fmt.Sprintf("%s %q already exists", e.Kind, e.Name) }

// LimitError refuses more of something than the ledger keeps.
type LimitError struct {
	What string
	Max  int
}

func (e *LimitError) Error() string { return fmt.Sprintf("there can be at most %d %s", e.Max, e.What) }

// DeniedError refuses what the caller's role or ownership does not allow.
type DeniedError struct{ Reason string }

func (e *DeniedError) Error() string { return e.Reason }

const (
	// maxLoginBytes is the longest name that PostgreSQL's clients handle.
	maxLoginBytes = 63
	maxLabelBytes = 1000
)

// checkName refuses a name that is blank, too long or not text.
func checkName(what, name string, maxBytes int) error {
	switch {
	case strings.TrimSpace(name) == "":
		return rating.Invalidf("the name of the %s must not be blank", what)
	case len(name) > maxBytes:
		return rating.Invalidf("the name of the %s must not be longer than %d bytes", what, maxBytes)
	case !utf8.ValidString(name) || strings.ContainsRune(name, 0):
		return rating.Invalidf("the name of the %s is not valid text", what)
	}
	return nil
}
