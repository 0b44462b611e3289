//go:build external

package workflow

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestReadmeWorkflow(t *testing.T) { harness.Start(t).RunWorkflow(harness.Path()) }

func TestSavedFilesThroughPsql(t *testing.T) {
	data, err := os.ReadFile(harness.Path("testdata", "landmarks.csv"))
	harness.Must(t, err)
	clean := string(data)
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(clean)
		harness.Must(t, err)
		return text
	}
	utf16 := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	login := harness.Start(t).Demo()
	conn := login.Connect(t)
	conn.Exec("CREATE TABLE t (name text, address text, city text, country text)")
	load := func(source, content string) harness.Command {
		conn.Exec("TRUNCATE t")
		psql := login.Psql(fmt.Sprintf("\\copy t FROM %s CSV HEADER\n", source))
		psql.Dir = t.TempDir()
		harness.Must(t, os.WriteFile(filepath.Join(psql.Dir, "f.csv"), []byte(content), 0o600))
		return psql
	}
	const everyRow = "SELECT * FROM t ORDER BY name"
	load("f.csv", clean).Output(t)
	want := conn.Text(everyRow)

	for _, c := range [][2]string{
		{"f.csv", "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n\r\n")},
		{"f.csv", strings.ReplaceAll(clean, "\n", "\r")},
		{"f.csv ENCODING 'WIN1252'", encode(charmap.Windows1252)},
		{"PROGRAM 'iconv -f UTF-16 -t UTF-8 f.csv'", utf16},
	} {
		load(c[0], c[1]).Output(t)
		conn.Want(want, everyRow)
	}
	for words, content := range map[string]string{
		"ENCODING 'WIN1252'": encode(charmap.Windows1252),
		"iconv":              utf16,
		"DELIMITER ';'":      strings.ReplaceAll(clean, ",", ";"),
		"title":              "Landmarks,,,\n" + clean,
		"line 14":            clean + "Total,12\n",
	} {
		load("f.csv", content).WantFailure(t, words)
		conn.Want("", everyRow)
	}
}
