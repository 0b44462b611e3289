package settings

import (
	"strings"
	"testing"

	"cdbquota/engine/sqlerr"
)

// What each parameter takes is recorded from PostgreSQL in testdata/sql/session_settings.sql.

func set(t *testing.T, v *Values, name, text string, scope Scope) *Values {
	t.Helper()
	p, err := v.Param(name)
	if err == nil {
		v, err = v.Set(p, &text, scope)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// RESET parses the default again, so one that is not canonical would fail or change.
func TestDefaultsAreCanonical(t *testing.T) {
	for _, p := range NewTable().All() {
		if got, err := p.Parse(p.Default, p.Default); !p.Fixed && (err != nil || got != p.Default) {
			t.Errorf("%s: %q parses as %q, %v", p.Name, p.Default, got, err)
		}
	}
}

func TestScopesHideOneAnother(t *testing.T) {
	startup := set(t, NewTable().Defaults(nil), "application_name", "startup", Startup)
	session := set(t, startup, "application_name", "session", Session)
	local := set(t, session, "application_name", "local", Local)
	for i, c := range []struct {
		values *Values
		want   string
	}{
		{startup, "startup"}, {session, "session"}, {local, "local"},
		{local.Committed(), "session"}, {local.Reset(), "startup"},
		{set(t, local, "application_name", "later", Session).Committed(), "later"},
	} {
		if got := c.values.ApplicationName; got != c.want {
			t.Errorf("case %d: got %q, want %q", i, got, c.want)
		}
	}
}

func TestOnlyANamedDateOrderCountsAsChosen(t *testing.T) {
	defaults := NewTable().Defaults(nil)
	chosen := set(t, defaults, "datestyle", "ISO, MDY", Session)
	if !chosen.DateOrderChosen || chosen.Reset().DateOrderChosen || set(t, defaults, "datestyle", "ISO", Startup).DateOrderChosen {
		t.Error("the order must count as chosen after 'ISO, MDY', and not after RESET or plain 'ISO'")
	}
}

func TestValuesAreBounded(t *testing.T) {
	half := strings.Repeat("x", maxBytes/2)
	v := set(t, NewTable().Defaults(nil), "app.a", half, Session)
	if _, err := v.Set(&Param{Name: "app.b", Kind: String}, &half, Session); !sqlerr.Is(err, sqlerr.ProgramLimitExceeded) {
		t.Errorf("got %v, want 54000", err)
	}
}
