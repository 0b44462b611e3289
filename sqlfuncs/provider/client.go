package provider

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/hashicorp/go-cleanhttp"
	"github.com/hashicorp/go-retryablehttp"
	"golang.org/x/time/rate"

	"cdbquota/engine/sqlerr"
)

// Failure is the SQLSTATE of a call that the provider did not answer.
const Failure = sqlerr.ExternalRoutineException

const (
	firstRetryWait = 200 * time.Millisecond
	// A provider that asks for a longer pause fails the call instead.
	longestRetryWait = time.Minute
)

var (
	errTimeout  = errors.New("it did not answer in time")
	errCutOff   = errors.New("its reply was cut off")
	errTooLarge = errors.New("its reply is too large")
)

type settlingKey struct{}

// Graceful returns a context for calls, and a function that winds them down:
// after stop no request is sent, but one that is out may still be answered, and
// so be paid for. The end of parent aborts everything.
func Graceful(parent context.Context) (ctx context.Context, stop func()) {
	return context.WithCancel(context.WithValue(parent, settlingKey{}, parent))
}

// settling returns the context for work that Graceful's stop lets finish.
func settling(ctx context.Context) context.Context {
	if parent, ok := ctx.Value(settlingKey{}).(context.Context); ok {
		return parent
	}
	return ctx
}

// client sends the requests of one provider.
type client struct {
	name     string
	base     *url.URL
	key      string
	keyParam string
	retrying *retryablehttp.Client
}

func newClient(name string, s settings, keyParam string) *client {
	transport := cleanhttp.DefaultPooledTransport()
	transport.MaxIdleConnsPerHost, transport.MaxIdleConns = s.Concurrency, s.Concurrency
	gate := &gate{
		next:          transport,
		slots:         make(chan struct{}, s.Concurrency),
		pace:          rate.NewLimiter(rate.Limit(s.RequestsPerSecond), 1),
		timeout:       time.Duration(s.TimeoutSeconds * float64(time.Second)),
		maxReplyBytes: s.MaxReplyBytes,
	}
	return &client{name: name, base: s.base, key: s.key, keyParam: keyParam, retrying: &retryablehttp.Client{
		HTTPClient: &http.Client{
			Transport: gate,
			// A redirect would carry the key and the address to a host that nobody configured.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		RetryMax:     s.Retries,
		RetryWaitMin: firstRetryWait,
		RetryWaitMax: longestRetryWait,
		CheckRetry:   worthRetrying,
		Backoff:      pause,
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
	}}
}

// worthRetrying repeats only what the provider says it did not do. After a
// timeout or a cut-off reply it may have done the work, and billed for it.
func worthRetrying(_ context.Context, response *http.Response, _ error) (bool, error) {
	if response == nil {
		return false, nil
	}
	refused := response.StatusCode == http.StatusTooManyRequests || response.StatusCode >= http.StatusInternalServerError
	return refused && pause(0, 0, 0, response) <= longestRetryWait, nil
}

// pause honours Retry-After with every status, and not only with the library's two.
func pause(first, longest time.Duration, attempt int, response *http.Response) time.Duration {
	return retryablehttp.DefaultBackoff(first, longest, attempt, &http.Response{StatusCode: http.StatusTooManyRequests, Header: response.Header})
}

// gate applies the provider's limits to each attempt, from every connection.
type gate struct {
	next          http.RoundTripper
	slots         chan struct{}
	pace          *rate.Limiter
	timeout       time.Duration
	maxReplyBytes int64
}

// RoundTrip reads the whole reply, so that the timeout and the slot cover it.
func (g *gate) RoundTrip(request *http.Request) (*http.Response, error) {
	select {
	case g.slots <- struct{}{}:
		defer func() { <-g.slots }()
	case <-request.Context().Done():
		return nil, request.Context().Err()
	}
	if err := g.awaitTurn(request.Context()); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(settling(request.Context()), g.timeout)
	defer cancel()
	response, err := g.next.RoundTrip(request.WithContext(ctx))
	if err == nil {
		err = g.buffer(response)
	}
	switch {
	case err == nil:
		return response, nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return nil, errTimeout
	}
	return nil, err
}

// awaitTurn is Limiter.Wait, except that it does not fail ahead of the
// context's deadline: that would turn a statement timeout into a provider error.
func (g *gate) awaitTurn(ctx context.Context) error {
	turn := g.pace.Reserve()
	if delay := turn.Delay(); delay > 0 {
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			turn.Cancel()
		}
	}
	return ctx.Err()
}

func (g *gate) buffer(response *http.Response) error {
	body, err := io.ReadAll(io.LimitReader(response.Body, g.maxReplyBytes+1))
	if errors.Join(err, response.Body.Close()) != nil {
		return errCutOff
	}
	if int64(len(body)) > g.maxReplyBytes {
		return errTooLarge
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	return nil
}

// reply is what a provider answered, with any status.
type reply struct {
	status int
	body   []byte
}

func (r reply) summary() string {
	return fmt.Sprintf("it answered HTTP %d %s", r.status, http.StatusText(r.status))
}

// send makes a request, as a POST if it has a JSON body.
func (c *client) send(ctx context.Context, path string, query url.Values, body []byte) (reply, error) {
	method, payload := http.MethodGet, any(nil)
	if body != nil {
		method, payload = http.MethodPost, body
	}
	request, err := retryablehttp.NewRequestWithContext(ctx, method, c.target(path, query), payload)
	if err != nil {
		return reply{}, c.failed("its URL is not valid")
	}
	request.Header.Set("User-Agent", "cdbquota")
	request.Header.Set("Accept", "application/json")
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := c.retrying.Do(request)
	if err != nil {
		return reply{}, c.unanswered(ctx, err)
	}
	text, err := io.ReadAll(response.Body)
	return reply{status: response.StatusCode, body: text}, errors.Join(err, response.Body.Close())
}

func (c *client) target(path string, query url.Values) string {
	all := c.base.Query()
	for name := range query {
		all.Set(name, query.Get(name))
	}
	if c.key != "" {
		all.Set(c.keyParam, c.key)
	}
	target := c.base.JoinPath(path)
	target.RawQuery = all.Encode()
	return target.String()
}

// unanswered never quotes err, whose URL holds the key and the address.
func (c *client) unanswered(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	for _, known := range []error{errTimeout, errCutOff, errTooLarge} {
		if errors.Is(err, known) {
			return c.failed(known.Error())
		}
	}
	return c.failed("it cannot be reached, or closed the connection")
}

// get decodes the JSON reply to a GET, which must succeed.
func (c *client) get(ctx context.Context, path string, query url.Values, into any) error {
	r, err := c.send(ctx, path, query, nil)
	if err != nil {
		return err
	}
	return c.decode(r, into)
}

// decode reads a successful reply, and turns any other into an error.
func (c *client) decode(r reply, into any) error {
	switch {
	case r.status == http.StatusUnauthorized || r.status == http.StatusForbidden:
		return c.failed(r.summary()).WithHint("Check the key that the provider's api_key_env names.")
	case r.status != http.StatusOK:
		return c.failed(r.summary()).WithDetail("The call was not charged. %s", c.explanation(r.body))
	case json.Unmarshal(r.body, into) != nil:
		return c.malformed()
	}
	return nil
}

// explanation returns the provider's own words for a refusal, if it has any.
func (c *client) explanation(body []byte) string {
	const maxRunes = 200
	var words struct{ Error, Message json.RawMessage }
	if json.Unmarshal(body, &words) != nil {
		return ""
	}
	for _, raw := range []json.RawMessage{words.Error, words.Message} {
		var text string
		if json.Unmarshal(raw, &text) != nil || text == "" {
			continue
		}
		if c.key != "" {
			text = strings.NewReplacer(c.key, "[key]", url.QueryEscape(c.key), "[key]").Replace(text)
		}
		runes := []rune(strings.ReplaceAll(text, "\x00", ""))
		return "The provider said: " + string(runes[:min(len(runes), maxRunes)])
	}
	return ""
}

func (c *client) failed(reason string) *sqlerr.Error {
	return sqlerr.New(Failure, "provider %q failed: %s", c.name, reason).WithDetail("The call was not charged.")
}

func (c *client) malformed() error { return c.failed("its reply is not in the documented form") }

// cannot refuses a request that the service has no way to express.
func (c *client) cannot(what string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, "provider %q cannot serve %s", c.name, what)
}
