package server

import (
	"errors"
	"io"
	"net"
	"os"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"cdbquota/engine"
)

func encodeAll(f *testing.F, messages ...pgproto3.FrontendMessage) (data []byte) {
	for _, m := range messages {
		var err error
		data, err = m.Encode(data)
		must(f, err)
	}
	return data
}

// FuzzMessages sends any bytes, before or after login. The server must not panic,
// and must close the connection once the client has.
func FuzzMessages(f *testing.F) {
	f.Add(false, encodeAll(f, startup(version30, map[string]string{"user": "ann", "options": `-c a.b=\ `}),
		&pgproto3.SASLInitialResponse{AuthMechanism: mechanismPlain, Data: []byte("n,,n=,r=nonce")},
		&pgproto3.SASLResponse{Data: []byte("c=biws,r=nonce,p=AAAA")}))
	f.Add(false, encodeAll(f, &pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}, &pgproto3.CancelRequest{SecretKey: []byte("abcd")}))
	f.Add(false, append(encodeAll(f, startup(version30, map[string]string{"user": "ann"})), frame(kindSASL, "x\x00")...))
	f.Add(false, []byte("\x00\x00\x00\x08\x00\x03\x00\x00"))
	f.Add(true, encodeAll(f, parse("s", "SELECT $1, $2", 23, 1009), describe('S', "s"), bind("p", "s", "1", "{a}"),
		describe('P', "p"), execute("p", 1), &pgproto3.Flush{}, &pgproto3.Close{ObjectType: 'P', Name: "p"}, syncMessage))
	f.Add(true, encodeAll(f, simple("BEGIN; CREATE TEMP TABLE t (n int); COPY t FROM STDIN"), &pgproto3.CopyData{Data: []byte("1\n")},
		&pgproto3.CopyDone{}, simple("DECLARE c CURSOR FOR TABLE t"), execute("c", 1), simple("FETCH -1 c"), &pgproto3.CopyFail{}))
	f.Add(true, []byte(frame(kindBind, "\x00\x00\x00\x00\x00\x01\xff\xff\xff\xfe")+frame(kindSync, "")+frame(kindQuery, "")+"F\x7f\xff\xff\xff"))

	server := start(f, func(_ *Config, l *engine.Limits) { l.MemoryBytes = 16 << 20 })
	f.Fuzz(func(t *testing.T, loggedIn bool, data []byte) {
		server.t = t
		var c *client
		if loggedIn {
			c = server.login("ann", "statement_timeout=1000", "sslmode=disable")
		} else {
			c = server.dial()
		}
		go func() {
			_, _ = c.conn.Write(data) // the server may close first
			_ = c.conn.(*net.TCPConn).CloseWrite()
		}()
		_, err := io.Copy(io.Discard, c.conn)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatal("the connection hangs")
		}
		if line := server.panicked.Load(); line != nil {
			t.Fatal(*line)
		}
	})
}
