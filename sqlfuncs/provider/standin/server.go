// Package standin imitates the providers on a loopback port, for tests and
// benchmarks. Each imitation follows its service's documentation and rejects
// what that service rejects. It shares no code with the clients that it checks.
package standin

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// Key is the API key that every stand-in requires. It needs escaping in a URL.
	Key = "sk.stand+in/key&1"
	// KeyEnv is the variable that Config names, and that must hold Key.
	KeyEnv = "STANDIN_KEY"
	// Nowhere is an address that has no match.
	Nowhere = "nowhere at all"
	// Broken is an address that is always answered with an error.
	Broken = "the broken address"
	// SeaLatitude is where the roads end: south of it there is no route or isoline.
	SeaLatitude = -80
)

// Fault is a way to fail a request.
type Fault string

// The faults.
const (
	Unauthorized Fault = "401"
	// Throttled is a 429 that asks for no pause, and Banned one that asks for an hour.
	Throttled Fault = "429"
	Banned    Fault = "429 for an hour"
	// Crashed is a bare 500, and Down a 502 that asks for an hour.
	Crashed Fault = "500"
	Down    Fault = "502 for an hour"
	// Silent never answers.
	Silent   Fault = "silent"
	CutOff   Fault = "cut off"
	Garbled  Fault = "not JSON"
	Hollow   Fault = "JSON of another form"
	Redirect Fault = "redirect"
)

// Stats counts a stand-in's requests.
type Stats struct {
	Received int
	// Answered counts the replies with status 200.
	Answered int
	// InFlight is how many are being served, and Peak the most there ever were.
	InFlight, Peak int
	// Searches lists the addresses that were looked up.
	Searches []string
}

// Server is one running stand-in.
type Server struct {
	kind string
	http *httptest.Server
	mux  *http.ServeMux

	mu     sync.Mutex
	stats  Stats
	delay  time.Duration
	faults []Fault
	// quorum holds requests back until that many are in flight; then open is closed.
	quorum int
	open   chan struct{}
}

// Start serves a kind of provider: nominatim, pelias, valhalla or mapbox.
func Start(kind string) *Server {
	s := &Server{kind: kind, mux: http.NewServeMux()}
	switch kind {
	case "nominatim":
		s.handle("GET /search", "key", s.nominatimSearch)
	case "pelias":
		s.handle("GET /v1/search", "api_key", s.peliasSearch)
	case "valhalla":
		s.handle("POST /isochrone", "api_key", valhallaIsochrone)
		s.handle("POST /route", "api_key", valhallaRoute)
	case "mapbox":
		s.handle("GET /search/geocode/v6/forward", "access_token", s.mapboxForward)
		s.handle("GET /isochrone/v1/mapbox/{profile}/{coordinates}", "access_token", mapboxIsochrone)
		s.handle("GET /directions/v5/mapbox/{profile}/{coordinates}", "access_token", mapboxDirections)
	}
	s.http = httptest.NewServer(http.HandlerFunc(s.serve))
	return s
}

// Close stops the server and drops its connections.
func (s *Server) Close() {
	s.http.CloseClientConnections()
	s.http.Close()
}

// URL returns the root of the service.
func (s *Server) URL() string { return s.http.URL }

// Config returns the TOML table of a provider that uses the stand-in, followed
// by further lines such as "concurrency = 16".
func (s *Server) Config(name string, lines ...string) string {
	return fmt.Sprintf("[providers.%s]\nkind = %q\nurl = %q\napi_key_env = %q\n%s\n", name, s.kind, s.URL(), KeyEnv, strings.Join(lines, "\n"))
}

// SetDelay makes every reply take that long.
func (s *Server) SetDelay(delay time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.delay = delay
}

// Fail makes the next requests fail, one for each fault, in place of any faults still to come.
func (s *Server) Fail(faults ...Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = faults
}

// AwaitQuorum answers nothing until n requests are in flight at once, which
// proves a client's concurrency without a clock.
func (s *Server) AwaitQuorum(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.quorum, s.open = n, make(chan struct{})
}

// Stats returns the counts so far.
func (s *Server) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.stats
	stats.Searches = slices.Clone(stats.Searches)
	return stats
}

// PointOf returns where every stand-in finds an address. The longitude is no
// valid latitude, so swapped coordinates cannot pass.
func PointOf(address string) (lon, lat float64) {
	sum := crc32.ChecksumIEEE([]byte(address))
	return 100 + float64(sum>>16)/1024, float64(sum&0xffff) / 1024
}

// object is a JSON object.
type object = map[string]any

// endpoint returns a status and a reply to encode.
type endpoint func(r *http.Request) (status int, reply any)

func (s *Server) handle(pattern, keyParam string, answer endpoint) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		status, reply := http.StatusUnauthorized, any(object{"message": "Not Authorized"})
		if r.URL.Query().Get(keyParam) == Key {
			status, reply = answer(r)
		}
		s.mu.Lock()
		if status == http.StatusOK {
			s.stats.Answered++
		}
		s.mu.Unlock()
		writeJSON(w, status, reply)
	})
}

func writeJSON(w http.ResponseWriter, status int, reply any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(reply) // a client may hang up
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	fault, delay, open := s.arrive()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.stats.InFlight--
	}()
	if open != nil {
		select {
		case <-open:
		case <-r.Context().Done():
			return
		}
	}
	time.Sleep(delay)
	if fault == "" {
		s.mux.ServeHTTP(w, r)
		return
	}
	fail(w, r, fault)
}

func (s *Server) arrive() (fault Fault, delay time.Duration, open chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stats.Received++
	s.stats.InFlight++
	s.stats.Peak = max(s.stats.Peak, s.stats.InFlight)
	if len(s.faults) > 0 {
		fault, s.faults = s.faults[0], s.faults[1:]
	}
	if s.open != nil && s.stats.InFlight >= s.quorum {
		close(s.open)
		s.open = nil
	}
	return fault, s.delay, s.open
}

// fail quotes the request in its messages, key and all, as a careless service might.
func fail(w http.ResponseWriter, r *http.Request, fault Fault) {
	careless := object{"message": "cannot serve " + r.URL.String() + " with " + Key}
	switch fault {
	case Unauthorized:
		writeJSON(w, http.StatusUnauthorized, careless)
	case Throttled:
		w.Header().Set("Retry-After", "0")
		writeJSON(w, http.StatusTooManyRequests, careless)
	case Banned:
		w.Header().Set("Retry-After", "3600")
		writeJSON(w, http.StatusTooManyRequests, careless)
	case Down:
		w.Header().Set("Retry-After", "3600")
		writeJSON(w, http.StatusBadGateway, careless)
	case Crashed:
		writeJSON(w, http.StatusInternalServerError, careless)
	case Silent:
		// The server notices a client's leaving only once the body is read.
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	case CutOff:
		w.Header().Set("Content-Length", "1000")
		writeJSON(w, http.StatusOK, object{})
	case Garbled:
		_, _ = io.WriteString(w, "<html>Welcome to the hotel network</html>")
	case Hollow:
		writeJSON(w, http.StatusOK, object{"status": "fine"})
	case Redirect:
		http.Redirect(w, r, r.URL.String(), http.StatusTemporaryRedirect)
	}
}
