package provider

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/time/rate"
)

// kinds gives a provider the back ends of its kind of service.
var kinds = map[string]func(p *Provider, s settings){
	"nominatim": func(p *Provider, s settings) { p.geocoder = nominatim{newClient(p.name, s, "key")} },
	"pelias":    func(p *Provider, s settings) { p.geocoder = pelias{newClient(p.name, s, "api_key")} },
	"valhalla": func(p *Provider, s settings) {
		v := valhalla{newClient(p.name, s, "api_key")}
		p.isoliner, p.router = v, v
	},
	"mapbox": func(p *Provider, s settings) {
		m := mapbox{newClient(p.name, s, "access_token"), s.Permanent}
		p.geocoder, p.isoliner, p.router = m, m, m
	},
}

// settings is one [providers.NAME] table.
type settings struct {
	Kind              string  `toml:"kind"`
	URL               string  `toml:"url"`
	APIKeyEnv         string  `toml:"api_key_env"`
	Concurrency       int     `toml:"concurrency"`
	RequestsPerSecond float64 `toml:"requests_per_second"`
	TimeoutSeconds    float64 `toml:"timeout_seconds"`
	Retries           int     `toml:"retries"`
	MaxReplyBytes     int64   `toml:"max_reply_bytes"`
	Permanent         bool    `toml:"permanent"`

	base *url.URL
	key  string
}

// Load returns the stub and the providers of a TOML file; with an empty path,
// the stub alone. An error names the key and the line. The observer may be nil.
func Load(path string, getenv func(name string) string, observe Observer) (*Set, error) {
	set := NewSet(observe)
	if path == "" {
		return set, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading the config file: %w", err)
	}
	tables, err := parseConfig(bytes.TrimPrefix(text, []byte("\ufeff")), getenv)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for name, s := range tables {
		set.byName[name] = &Provider{name: name, concurrency: s.Concurrency, observe: observe}
		kinds[s.Kind](set.byName[name], *s)
	}
	return set, nil
}

func parseConfig(text []byte, getenv func(string) string) (map[string]*settings, error) {
	var file struct {
		Providers map[string]*settings `toml:"providers"`
	}
	lines := keyLines(text)
	if err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&file); err != nil {
		return nil, describeDecodeError(err, lines)
	}
	for _, name := range slices.Sorted(maps.Keys(file.Providers)) {
		table := "providers." + name
		if name == StubName || name == "" {
			return nil, fmt.Errorf("line %d: %s: that name is reserved", lines[table], table)
		}
		s := file.Providers[name]
		s.fillDefaults(func(key string) bool { return lines[table+"."+key] != 0 })
		if key, problem := s.resolve(getenv); key != "" {
			line := max(lines[table], lines[table+"."+key])
			return nil, fmt.Errorf("line %d: %s.%s: %s", line, table, key, problem)
		}
	}
	return file.Providers, nil
}

func (s *settings) fillDefaults(given func(key string) bool) {
	if !given("concurrency") {
		s.Concurrency = 4
	}
	if !given("requests_per_second") {
		s.RequestsPerSecond = float64(rate.Inf)
	}
	if !given("timeout_seconds") {
		s.TimeoutSeconds = 15
	}
	if !given("retries") {
		s.Retries = 3
	}
	if !given("max_reply_bytes") {
		s.MaxReplyBytes = 16 << 20
	}
}

// resolve parses the URL and reads the key. It returns the first bad key, if
// any, and never quotes a value: a key may have been pasted in its place.
func (s *settings) resolve(getenv func(string) string) (key, problem string) {
	var err error
	s.base, err = url.Parse(s.URL)
	if s.APIKeyEnv != "" {
		s.key = strings.TrimSpace(getenv(s.APIKeyEnv))
	}
	switch {
	case kinds[s.Kind] == nil:
		return "kind", "must be one of " + strings.Join(slices.Sorted(maps.Keys(kinds)), ", ")
	case s.URL == "":
		return "url", "is required; there is no default host"
	case err != nil || (s.base.Scheme != "http" && s.base.Scheme != "https") || s.base.Hostname() == "":
		return "url", "must be an http:// or https:// URL"
	case s.APIKeyEnv != "" && s.key == "":
		return "api_key_env", "names an environment variable that is not set"
	case s.Concurrency < 1 || s.Concurrency > 1024:
		return "concurrency", "must be between 1 and 1024"
	case !(s.RequestsPerSecond >= 0.001):
		return "requests_per_second", "must be at least 0.001"
	case !(s.TimeoutSeconds > 0 && s.TimeoutSeconds <= 3600):
		return "timeout_seconds", "must be above 0 and at most 3600"
	case s.Retries < 0 || s.Retries > 10:
		return "retries", "must be between 0 and 10"
	case s.MaxReplyBytes < 1 || s.MaxReplyBytes > 1<<30:
		return "max_reply_bytes", "must be between 1 and 1073741824"
	case s.Permanent && s.Kind != "mapbox":
		return "permanent", "applies to mapbox only"
	}
	s.RequestsPerSecond = min(s.RequestsPerSecond, float64(rate.Inf))
	return "", ""
}

func describeDecodeError(err error, lines map[string]int) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return fmt.Errorf("line %d: %s: unknown key", line, strings.Join(unknown.Errors[0].Key(), "."))
	}
	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return err
	}
	line, _ := bad.Position()
	key := ""
	for candidate, at := range lines {
		if at == line && len(candidate) >= len(key) {
			key = candidate + ": "
		}
	}
	return fmt.Errorf("line %d: %s%s", line, key, strings.TrimPrefix(bad.Error(), "toml: "))
}

// keyLines maps each dotted key and table to the line that first names it, as
// far as the text parses. The decoder keeps no positions for values it accepts.
func keyLines(text []byte) map[string]int {
	lines := map[string]int{}
	var parser unstable.Parser
	parser.Reset(text)
	var record func(prefix string, node *unstable.Node) string
	record = func(prefix string, node *unstable.Node) string {
		for parts := node.Key(); parts.Next(); prefix += "." {
			if prefix += string(parts.Node().Data); lines[prefix] == 0 {
				lines[prefix] = parser.Shape(parts.Node().Raw).Start.Line
			}
		}
		if node.Kind == unstable.KeyValue && node.Value().Kind == unstable.InlineTable {
			for members := node.Value().Children(); members.Next(); {
				record(prefix, members.Node())
			}
		}
		return prefix
	}
	for table := ""; parser.NextExpression(); {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			record(table, node)
		} else {
			table = record("", node)
		}
	}
	return lines
}
