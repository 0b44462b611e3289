package rating

import "fmt"

// InvalidError reports an argument that the rules do not accept.
type InvalidError struct {
	Message string
	// Valid lists the accepted names, where the argument is one of a set.
	Valid []string
}

func (e *InvalidError) Error() string { return e.Message }

// Invalidf returns an *InvalidError with a formatted message.
func Invalidf(format string, args ...any) error {
	return &InvalidError{Message: fmt.Sprintf(format, args...)}
}

// Unknown returns an *InvalidError for a name that is not among the valid ones.
func Unknown(what, name string, valid []string) error {
	return &InvalidError{Message: fmt.Sprintf("unknown %s %.100q", what, name), Valid: valid}
}
