package bridge

import (
	"cmp"
	"errors"
	"maps"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf8"
)

// defaultOptions make a server that has vanished an error within a minute or
// so. Without them PostgreSQL would wait for it for hours.
var defaultOptions = map[string]string{
	"port": "5455", "connect_timeout": "10", "keepalives_idle": "30", "keepalives_interval": "10", "keepalives_count": "3",
}

// Target is how PostgreSQL logs in to cdbquota.
type Target struct {
	User, Password string
	// Options holds libpq's other connection parameters, which every role may read.
	Options map[string]string
}

// ParseTarget reads a postgres:// URL. As in libpq, password applies unless the
// URL has its own. No error quotes either.
func ParseTarget(address, password string) (Target, error) {
	const form = "postgres://user@host:port/db"
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "postgres" && u.Scheme != "postgresql" || u.Fragment != "" {
		return Target{}, errors.New("the server must be a URL of the form " + form)
	}
	options, err := optionsOf(u)
	if err != nil {
		return Target{}, errors.New("the options in the server's URL must be name=value pairs, joined by &")
	}
	target := Target{User: options["user"], Password: cmp.Or(options["password"], password), Options: options}
	delete(options, "user")
	delete(options, "password")
	switch port, err := strconv.ParseUint(options["port"], 10, 16); {
	case target.User == "" || options["host"] == "":
		return Target{}, errors.New("the server's URL must name a user and a host: " + form)
	case err != nil || port == 0:
		return Target{}, errors.New("the server's port must be a number from 1 to 65535")
	case target.Password == "":
		return Target{}, errors.New("set PGPASSWORD to the password of the user in the server's URL")
	case !target.isText():
		return Target{}, errors.New("the server's URL and the password must be UTF-8 text")
	}
	return target, nil
}

func optionsOf(u *url.URL) (map[string]string, error) {
	options := maps.Clone(defaultOptions)
	password, _ := u.User.Password()
	for name, value := range map[string]string{
		"user": u.User.Username(), "password": password, "host": u.Hostname(), "port": u.Port(), "dbname": strings.TrimPrefix(u.Path, "/"),
	} {
		if value != "" {
			options[name] = value
		}
	}
	// To libpq a plus sign is not a space.
	query, err := url.ParseQuery(strings.ReplaceAll(u.RawQuery, "+", "%2B"))
	for name, values := range query {
		options[name] = values[len(values)-1]
	}
	return options, err
}

// isText reports whether SQL can spell all of the target.
func (t Target) isText() bool {
	parts := []string{t.User, t.Password}
	for name, value := range t.Options {
		parts = append(parts, name, value)
	}
	all := strings.Join(parts, " ")
	return utf8.ValidString(all) && !strings.Contains(all, "\x00")
}
