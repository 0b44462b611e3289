package sqlfuncs

import (
	"errors"
	"fmt"
	"strings"

	"cdbquota/engine/sqlerr"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

func invalid(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

func denied(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, format, args...)
}

func isNotFound(err error) bool {
	_, ok := errors.AsType[*ledger.NotFoundError](err)
	return ok
}

// translate gives an error of the ledger or of rating its SQLSTATE, and leaves any other as it is.
func translate(err error) error {
	for cause := err; cause != nil; cause = errors.Unwrap(cause) {
		switch e := cause.(type) { //nolint:errorlint // the loop unwraps
		case *rating.InvalidError:
			return invalidError(e)
		case *ledger.QuotaError:
			return quotaError(e)
		case *ledger.RateLimitError:
			return sqlerr.New(sqlerr.ConfigurationLimitExceeded, "Rate limit exceeded").WithDetail("The rate limit of %s.", e)
		case *ledger.NotFoundError:
			return sqlerr.New(sqlerr.UndefinedObject, "%s", e)
		case *ledger.ExistsError:
			return sqlerr.New(sqlerr.DuplicateObject, "%s", e)
		case *ledger.LimitError:
			return sqlerr.New(sqlerr.ProgramLimitExceeded, "%s", e)
		case *ledger.DeniedError:
			return denied("permission denied: %s", e)
		case *ledger.StorageError:
			return sqlerr.New(storageCode(e), "%s", e)
		}
	}
	return err
}

func invalidError(e *rating.InvalidError) error {
	switch {
	case e.Valid != nil:
		return invalid("%s", e).WithHint("Valid names are: %s.", strings.Join(e.Valid, ", "))
	case e.Message == ledger.KeyReusedMessage:
		return invalid("%s", e).WithHint("Repeat the first call exactly, or use a new key.")
	}
	return invalid("%s", e).WithHint("Nothing was charged or changed. Correct the argument and call again.")
}

func storageCode(e *ledger.StorageError) sqlerr.Code {
	switch e.Kind {
	case ledger.DiskFull:
		return sqlerr.DiskFull
	case ledger.Unreachable:
		return sqlerr.SystemError
	case ledger.Damaged:
		return sqlerr.DataCorrupted
	case ledger.Closed:
		return sqlerr.AdminShutdown
	default:
		return sqlerr.IOError
	}
}

func quotaError(e *ledger.QuotaError) error {
	err := sqlerr.New(sqlerr.ConfigurationLimitExceeded, "You have reached the limit of your quota").WithDetail("%s", quotaFigures(e))
	if e.Cycle == rating.NoCycle {
		return err.WithHint("Free one first, or ask the operator to raise the quota.")
	}
	return err.WithHint("Calls made before this one stay charged. With SET %s = on, a statement that does not fit is refused with nothing spent.", preflightSetting)
}

func quotaFigures(e *ledger.QuotaError) string {
	figures := fmt.Sprintf("Quota %s is %s: %s used, %s reserved, %s remaining, %s requested.",
		e.Quota, e.Limit, e.Used, e.Reserved, e.Remaining(), e.Requested)
	if e.Cycle == rating.NoCycle {
		return figures
	}
	if e.Limit.IsZero() {
		figures += " The service is not activated."
	}
	return figures + " " + resetSentence(e.Period)
}

func resetSentence(period rating.Period) string {
	return fmt.Sprintf("Its reset date is %s, and use is 0 from %s.", period.End, period.End+1)
}

func crossingWarning(c ledger.Crossing) *sqlerr.Error {
	return sqlerr.New(sqlerr.GeneralWarning, "quota %s has reached %d%% of its limit", c.Quota, c.Percent).
		WithDetail("%s of %s used. %s", c.Used, c.Limit, resetSentence(c.Period))
}
