package provider

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cdbquota/sqlfuncs/provider/standin"
)

func load(t *testing.T, text string, observe Observer) (*Set, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cdbquota.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, func(name string) string { return map[string]string{standin.KeyEnv: standin.Key}[name] }, observe)
}

func TestBadConfigNamesTheKeyAndTheLine(t *testing.T) {
	const good = "[providers.osm]\nkind = 'nominatim'\nurl = 'http://127.0.0.1:1'\n"
	for text, want := range map[string]string{
		"\n[providers.osm]\nkind = 'nominatim'":                                "line 2: providers.osm.url: is required",
		"[providers.osm]\n\nkind = 'here'":                                     "line 3: providers.osm.kind: must be one of mapbox, nominatim, pelias, valhalla",
		"[providers.osm]\nkind = 'pelias'\nurl = 'ftp://me:hunter2@127.0.0.1'": "line 3: providers.osm.url: must be",
		"[providers]\nosm = { kind = 'pelias', url = '127.0.0.1' }":            "line 2: providers.osm.url: must be",
		"[providers.stub]\nkind = 'pelias'":                                    "line 1: providers.stub: that name is reserved",
		"[provider.osm]\nkind = 'pelias'":                                      "line 1: provider.osm: unknown key",
		good + "api_key = 'hunter2'":                                           "line 4: providers.osm.api_key: unknown key",
		good + "api_key_env = 'hunter2'":                                       "line 4: providers.osm.api_key_env: names",
		good + "concurrency = 0":                                               "line 4: providers.osm.concurrency: must be",
		good + "concurrency = 'many'":                                          "line 4: providers.osm.concurrency: ",
		good + "requests_per_second = nan":                                     "line 4: providers.osm.requests_per_second: must be",
		good + "timeout_seconds = -1":                                          "line 4: providers.osm.timeout_seconds: must be",
		good + "retries = 11":                                                  "line 4: providers.osm.retries: must be",
		good + "permanent = true":                                              "line 4: providers.osm.permanent: applies",
		good + "retries = ":                                                    "line 4: ",
		good + "kind = 'pelias'":                                               "line 4: key kind",
	} {
		_, err := load(t, text, nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestEachKindOffersItsServices(t *testing.T) {
	text := "\ufeff"
	for kind := range kinds {
		text += "[providers." + kind + "]\r\nkind = '" + kind + "'\r\nurl = 'http://127.0.0.1:1'\r\nrequests_per_second = 1000\r\n"
	}
	set, err := load(t, text, nil)
	if err != nil {
		t.Fatal(err)
	}
	for operation, want := range map[Operation]string{
		Geocoding: "mapbox nominatim pelias stub", Isolines: "mapbox stub valhalla", Routing: "mapbox stub valhalla",
	} {
		if got := strings.Join(set.Offering(operation), " "); got != want {
			t.Errorf("%s is offered by %s, want %s", operation, got, want)
		}
	}
}
