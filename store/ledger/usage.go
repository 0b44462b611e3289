package ledger

import (
	"fmt"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

// Receipt is the outcome of a charge that needs no provider.
type Receipt struct {
	// Amount is what the charge took from its own quota. For a repeated
	// idempotency key it is the first answer, and nothing was taken.
	Amount    rating.Amount
	Crossings []Crossing
}

// report is work done elsewhere, to be charged.
type report struct {
	request
	line line
	// price returns what it takes if it happened at the given time.
	price func(at time.Time) (rating.Draws, error)
	// key is the idempotency key or "", and arguments tells its requests apart.
	key       string
	arguments func() string
}

// Consume charges an amount of a service. With a key other than "", the charge
// is durable on return and is made once, however often it is sent; the same key
// with other arguments is a *rating.InvalidError. A refusal does not use a key up.
func (s *Session) Consume(service string, amount rating.Amount, key string) (Receipt, error) {
	return s.charge(report{
		line:  line{detail: "consumed", provider: s.org.Provider(service)},
		price: func(time.Time) (rating.Draws, error) { return rating.DrawsOf(service, amount), nil },
		key:   key, arguments: func() string { return fmt.Sprintf("consume %q %s", service, amount) },
	})
}

// RecordAPI charges usage units for requests, at the rates and in the period of
// a time; the zero time is now. The key is as for Consume.
func (s *Session) RecordAPI(u rating.APIUsage, at time.Time, key string) (Receipt, error) {
	return s.charge(report{
		request: request{at: at},
		line:    line{detail: u.API},
		price:   func(at time.Time) (rating.Draws, error) { return s.org.ledger.Rates().PriceAPI(u, at) },
		key:     key, arguments: func() string {
			return fmt.Sprintf("api %q %d %d %t %t %d", u.API, u.Requests, u.Status, u.Metadata, u.Cached, at.UnixMicro())
		},
	})
}

// RecordAI is RecordAPI for AI tokens. The report that crosses their quota is
// kept whole, and those after it are refused.
func (s *Session) RecordAI(u rating.AIUsage, at time.Time, key string) (Receipt, error) {
	if len(u.Model) > maxLabelBytes {
		return Receipt{}, checkName("model", u.Model, maxLabelBytes)
	}
	return s.charge(report{
		request: request{at: at, spentTokens: true},
		line:    line{detail: u.Feature + "/" + u.Model},
		price:   func(at time.Time) (rating.Draws, error) { return s.org.ledger.Rates().PriceAI(u, at) },
		key:     key, arguments: func() string {
			return fmt.Sprintf("ai %q %q %d %t %d", u.Feature, u.Model, u.Tokens, u.Managed, at.UnixMicro())
		},
	})
}

func (r *report) draws(now time.Time) (rating.Draws, error) {
	at := r.timeOr(now)
	if err := rating.CheckOccurredAt(at, now); err != nil {
		return rating.Draws{}, err
	}
	return r.price(at)
}

func (s *Session) charge(r report) (Receipt, error) {
	if r.key != "" {
		return s.chargeOnce(r)
	}
	l := s.org.ledger
	if err := l.ensureFresh(); err != nil {
		return Receipt{}, err
	}
	draws, err := r.draws(l.clock.now())
	if err != nil && l.shared && l.Refresh() == nil {
		draws, err = r.draws(l.clock.now()) // another server may just have set the rate
	}
	if err != nil {
		return Receipt{}, err
	}
	hold, err := s.hold(r.request, draws, r.line)
	if err != nil {
		return Receipt{}, err
	}
	crossings, err := hold.Settle()
	return Receipt{draws[0].Amount, crossings}, err
}

// chargeOnce decides in the writer, where the key, the charge and the receipt
// are one step, and where a replay waits for the commit of the first request.
func (s *Session) chargeOnce(r report) (receipt Receipt, err error) {
	receipt.Amount, err = s.org.once(r.key, r.arguments(), func(t *txn) (rating.Amount, error) {
		draws, err := r.draws(t.now)
		if err != nil {
			return rating.Amount{}, err
		}
		l := r.line
		if l.at, err = s.takeLocked(r.request, draws[:], l.parts[:], t.now, false); err != nil {
			return rating.Amount{}, err
		}
		l.dated = !r.at.IsZero()
		receipt.Crossings = s.settle(&l)
		s.post(t, &l)
		return draws[0].Amount, nil
	})
	if err != nil {
		return Receipt{}, err
	}
	return receipt, nil
}

// receipts returns the places where the receipt of a key may be; the first is
// where a new one goes.
func (o *Org) receipts(key string, now time.Time) [2]*record.Receipt {
	generation, digest := record.Generation(now), record.Digest(key)
	return [2]*record.Receipt{
		{Generation: generation, Org: o.id, KeyDigest: digest},
		{Generation: generation - 1, Org: o.id, KeyDigest: digest},
	}
}

// once has the writer run apply and keep its answer under the key, unless the
// key has an answer already.
func (o *Org) once(key, arguments string, apply func(*txn) (rating.Amount, error)) (answer rating.Amount, err error) {
	digest := record.Digest(arguments)
	likely := o.receipts(key, o.ledger.clock.now())
	err = o.update(func(t *txn) (err error) {
		places := o.receipts(key, t.now)
		for _, receipt := range places {
			if !t.get(receipt) {
				continue
			}
			if answer = receipt.Amount; receipt.RequestDigest != digest {
				return &rating.InvalidError{Message: KeyReusedMessage}
			}
			return nil
		}
		if answer, err = apply(t); err == nil {
			places[0].RequestDigest, places[0].Amount = digest, answer
			t.put(record.Encode(places[0]))
		}
		return err
	}, likely[0], likely[1])
	return answer, err
}

// KeyReusedMessage is the Message of the *rating.InvalidError for an idempotency
// key that comes again with other arguments.
const KeyReusedMessage = "the idempotency key was already used with other arguments"

// KeyUsed reports whether an idempotency key has an answer, so that a request
// with it would charge nothing.
func (o *Org) KeyUsed(key string) (bool, error) {
	for _, receipt := range o.receipts(key, o.ledger.clock.now()) {
		_, from := receipt.Key()
		found, err := o.ledger.store.Scan(storage.Receipts, from, append(from[:len(from):len(from)], 0), 1)
		if err != nil || len(found) > 0 {
			return err == nil, err
		}
	}
	return false, nil
}
