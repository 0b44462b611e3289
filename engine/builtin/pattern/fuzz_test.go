package pattern

import (
	"context"
	"regexp"
	"strings"
	"testing"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

type session struct {
	fn.Session
	ctx context.Context
}

func (s session) Context() context.Context { return s.ctx }
func (session) Fits(int64) error           { return nil }

func FuzzRegexp(f *testing.F) {
	for _, pattern := range []string{`^(a|ñ)+?\w{1,2}$`, `(?ix) [^[:alpha:]\D-] # c`, `(.)\1(?<!b)\m`, `\x61\0\cA[[.-.]-a]`, `***=(`, `(?:){2}*`} {
		f.Add("aañb 1\n", pattern)
	}
	f.Fuzz(func(t *testing.T, text, pattern string) {
		if types.CheckText(text+" "+pattern) != nil {
			return
		}
		s, err := newSearch(&fn.Call{Session: session{ctx: t.Context()}}, text, pattern, "g")
		var v types.Value
		if err == nil {
			v, err = replace(request{search: s, replacement: `\&`})
		}
		if err == nil && v.Str() != text || err != nil && sqlerr.From(err).Code == sqlerr.InternalError {
			t.Fatalf("replacing each match of %q in %q by itself gives %q, %v", pattern, text, v.Str(), err)
		}
	})
}

func FuzzLike(f *testing.F) {
	f.Add("añbcañbd", "%a_b_")
	f.Add("ab", "%%_%b%")
	f.Fuzz(func(t *testing.T, text, pattern string) {
		if types.CheckText(text+" "+pattern) != nil || strings.Contains(pattern, `\`) {
			return
		}
		model := regexp.MustCompile(`(?s)^` + strings.NewReplacer("%", ".*", "_", ".").Replace(regexp.QuoteMeta(pattern)) + `$`)
		if got, err := like(&fn.Call{Session: session{ctx: t.Context()}}, text, pattern); err != nil || got != model.MatchString(text) {
			t.Fatalf("%q LIKE %q gives %v, %v", text, pattern, got, err)
		}
	})
}

func TestLongMatchesAreCanceled(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(sqlerr.New(sqlerr.QueryCanceled, "canceled"))
	c, text := &fn.Call{Session: session{ctx: ctx}}, strings.Repeat("a", 1<<20)
	if _, err := like(c, text, "%"+text[:1<<19]+"b"); !sqlerr.Is(err, sqlerr.QueryCanceled) {
		t.Errorf("LIKE: %v", err)
	}
	if _, err := matchesWith("")(c, text, "(a|aa){200}b"); !sqlerr.Is(err, sqlerr.QueryCanceled) {
		t.Errorf("~: %v", err)
	}
}

func TestBacktrackingIsBounded(t *testing.T) {
	c := &fn.Call{Session: session{ctx: t.Context()}}
	if _, err := matchesWith("")(c, strings.Repeat("a", 100)+"!", `^(a|aa)+\1$`); !sqlerr.Is(err, sqlerr.StatementTooComplex) {
		t.Error(err)
	}
}
