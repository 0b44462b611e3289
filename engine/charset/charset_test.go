package charset

import (
	"testing"

	"cdbquota/engine/sqlerr"
)

func TestRoundTrip(t *testing.T) {
	for _, test := range []struct{ name, encoded, text string }{
		{"utf-8", "é", "é"},
		{"sql_ascii", "é", "é"},
		{"ISO-8859-1", "\xe9", "é"},
		{"Latin9", "\xa4", "€"},
		{"windows-1252", "\x80\x93", "€“"},
		{"koi8-r", "\xd1", "я"},
		{"Shift_JIS", "\x95\x5c", "表"},
	} {
		cs := Lookup(test.name)
		if text, err := cs.Decode(test.encoded); err != nil || text != test.text {
			t.Errorf("%s: decoded %q, %v", test.name, text, err)
		}
		if encoded, err := cs.AppendEncoded([]byte(">"), []byte(test.text)); err != nil || string(encoded) != ">"+test.encoded {
			t.Errorf("%s: encoded %q, %v", test.name, encoded, err)
		}
	}
}

func TestBadText(t *testing.T) {
	for _, test := range []struct {
		name, encoded string
		code          sqlerr.Code
	}{
		{"UTF8", "a\xe9", sqlerr.CharacterNotInRepertoire},
		{"LATIN1", "a\x00", sqlerr.CharacterNotInRepertoire},
		{"SJIS", "\x95", sqlerr.CharacterNotInRepertoire},
		{"WIN1252", "\x81", sqlerr.UntranslatableCharacter},
	} {
		if _, err := Lookup(test.name).Decode(test.encoded); !sqlerr.Is(err, test.code) {
			t.Errorf("%s %q: got %v, want %s", test.name, test.encoded, err, test.code)
		}
	}
	latin1 := Lookup("LATIN1")
	if _, err := latin1.AppendEncoded(nil, []byte("é€")); !sqlerr.Is(err, sqlerr.UntranslatableCharacter) {
		t.Errorf("the euro sign in LATIN1: %v", err)
	}
	if got := latin1.EncodeLossy("é€\x00\xff"); got != "\xe9\x1a??" {
		t.Errorf("lossy text is %q", got)
	}
}
