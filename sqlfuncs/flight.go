package sqlfuncs

import (
	"context"
	"fmt"
	"sync"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/sqlfuncs/provider"
)

// flight is the calls that one statement has started without waiting. The nil
// flight has none.
type flight struct {
	// ctx ends with the statement. After windDown no more requests are sent.
	ctx      context.Context
	windDown func()
	running  sync.WaitGroup
	// uncollected holds no more than the statement looks ahead.
	uncollected map[*ticket]struct{}
}

// wait returns when no call is running, and reports whether any was uncollected.
func (f *flight) wait() bool {
	if f == nil || len(f.uncollected) == 0 {
		return false
	}
	f.running.Wait()
	return true
}

// stop drops the requests not yet sent, and waits for the answers to the others.
func (f *flight) stop() {
	if f != nil {
		f.windDown()
		f.running.Wait()
	}
}

// ticket is a purchase under way. It is an fn.Pending.
type ticket struct {
	conn     *conn
	function *function
	purchase purchase
	// free is true for a call that has no purchase.
	free bool
	done chan struct{}
}

// alreadyDone is the channel of a ticket that needs no provider.
var alreadyDone = func() chan struct{} {
	done := make(chan struct{})
	close(done)
	return done
}()

// Done is closed when the call has been charged or released.
func (t *ticket) Done() <-chan struct{} { return t.done }

// Result waits for the call and returns its rows.
func (t *ticket) Result() ([]types.Value, error) {
	if t.free {
		return t.function.empty(), nil
	}
	return t.conn.deliver(t.function, t.await())
}

// refused reports whether the call was turned down before it started.
func (t *ticket) refused() bool { return t.done == alreadyDone && t.purchase.err != nil }

func (t *ticket) await() *purchase {
	<-t.done
	if t.conn.flight != nil {
		delete(t.conn.flight.uncollected, t)
	}
	return &t.purchase
}

// concurrency is that of the function's provider, and 1 when there is nothing to wait for.
func (f *function) concurrency(call *fn.Call) int {
	c := connOf(call.Session)
	if c.org == nil || c.dryRun() {
		return 1
	}
	p, err := c.providerOf(f.service)
	if err != nil {
		return 1
	}
	return p.Concurrency()
}

// begin holds a call's credits and starts it.
func (f *function) begin(call *fn.Call, args []types.Value) (fn.Pending, error) {
	c, err := f.admit(call, args)
	if err != nil {
		return nil, err
	}
	o, err := f.order(c, args)
	if err != nil {
		return nil, translate(err)
	}
	t := c.start(f.service, o)
	t.function = f
	if t.refused() && !f.safe {
		return nil, translate(t.purchase.err)
	}
	return t, nil
}

// start does not wait for the provider. A refusal is in the ticket's purchase.
func (c *conn) start(service *locationService, o order) *ticket {
	t := &ticket{conn: c, free: o.credits == 0, done: alreadyDone}
	if t.free {
		return t
	}
	if t.purchase = c.purchase(service, o); t.purchase.err != nil {
		return t
	}
	if t.purchase.provider.Synthetic() { // it answers sooner than a goroutine starts
		t.purchase.complete(c.session.Context())
		return t
	}
	if c.flight == nil {
		ctx, windDown := provider.Graceful(c.session.Context())
		c.flight = &flight{ctx: ctx, windDown: windDown, uncollected: map[*ticket]struct{}{}}
	}
	ctx := c.flight.ctx
	t.done = make(chan struct{})
	c.flight.uncollected[t] = struct{}{}
	c.flight.running.Go(func() {
		defer close(t.done)
		// The statement's own recovery does not reach this goroutine.
		defer func() {
			if r := recover(); r != nil {
				t.purchase.err = fmt.Errorf("a call to a provider panicked: %v", r)
			}
		}()
		t.purchase.complete(ctx)
	})
	return t
}

// land ends the statement's flight. Calls that nobody collected are charged
// if the provider answers them, and their warnings are still given.
func (c *conn) land() {
	if c.flight == nil {
		return
	}
	c.flight.stop()
	for t := range c.flight.uncollected {
		c.warnOf(t.purchase.crossings)
	}
	c.flight = nil
}
