package ledger

import (
	"maps"
	"slices"
	"sync"
	"time"

	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

// directory finds organizations and principals. Only the writer changes it.
type directory struct {
	mu         sync.RWMutex
	orgs       map[uint64]*Org
	orgNames   map[string]*Org
	principals map[uint64]*Principal
	logins     map[string]*Principal
}

func newDirectory() directory {
	return directory{
		orgs: map[uint64]*Org{}, orgNames: map[string]*Org{},
		principals: map[uint64]*Principal{}, logins: map[string]*Principal{},
	}
}

func find[K comparable, V any](d *directory, index map[K]*V, key K) *V {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return index[key]
}

func (d *directory) addOrg(o *Org) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.orgs[o.id], d.orgNames[o.name] = o, o
}

func (d *directory) removeOrg(o *Org) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.orgs, o.id)
	if d.orgNames[o.name] == o {
		delete(d.orgNames, o.name)
	}
}

func (d *directory) allOrgs() []*Org {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Collect(maps.Values(d.orgs))
}

func (d *directory) addPrincipal(p *Principal) {
	d.mu.Lock()
	defer d.mu.Unlock()
	p.dropped.Store(false)
	d.principals[p.ID()], d.logins[p.Name()] = p, p
	if p.org != nil {
		p.org.members = append(p.org.members, p)
	}
}

func (d *directory) removePrincipal(p *Principal) {
	d.mu.Lock()
	defer d.mu.Unlock()
	p.dropped.Store(true)
	delete(d.principals, p.ID())
	if d.logins[p.Name()] == p {
		delete(d.logins, p.Name())
	}
	if p.org != nil {
		p.org.members = slices.DeleteFunc(p.org.members, func(member *Principal) bool { return member == p })
	}
}

// absorb brings memory up to date with news that was asked for at the given uptime.
func (l *Ledger) absorb(news storage.News, asked time.Duration) error {
	if l.unreadable != nil {
		return l.unreadable
	}
	if l.shared {
		l.clock.setStoreTime(news.Now)
	}
	if news.Complete {
		l.forgetAllBut(news.Items)
	}
	for _, item := range news.Items {
		if l.unreadable = l.install(item); l.unreadable != nil {
			return l.unreadable
		}
	}
	if len(news.Items) > 0 && l.server.Load() == nil {
		return record.Damaged(record.Deletion(&record.Server{}))
	}
	l.caughtUp.Store(int64(asked))
	return nil
}

// forgetAllBut removes what is in memory and not among the items.
func (l *Ledger) forgetAllBut(items []storage.Item) {
	d := &l.directory
	if len(d.orgs)+len(d.principals) == 0 {
		return
	}
	kept := make(map[uint64]byte, len(items))
	for _, item := range items {
		if tag, id := record.ParseStateKey(item.Key); item.Value != nil {
			kept[id] = tag
		}
	}
	for id, p := range d.principals {
		if kept[id] != record.PrincipalTag {
			d.removePrincipal(p)
		}
	}
	for id, o := range d.orgs {
		if kept[id] != record.AccountTag {
			d.removeOrg(o)
		}
	}
}

func (l *Ledger) install(item storage.Item) error {
	switch tag, id := record.ParseStateKey(item.Key); tag {
	case record.AccountTag:
		return l.installAccount(item)
	case record.PrincipalTag:
		return l.installPrincipal(id, item)
	case record.ServerTag:
		var server record.Server
		if err := record.Decode(item, &server); err != nil {
			return err
		}
		l.server.Store(&server)
		l.clock.reach(server.Clock)
		return nil
	}
	return record.Damaged(item)
}

// An id comes back with another name only if a shared store has lost commits,
// as it may in a failover to an asynchronous standby. Connections that hold the
// old handle must not then become someone else.

func (l *Ledger) installAccount(item storage.Item) error {
	var account record.Account
	if err := record.Decode(item, &account); err != nil {
		return err
	}
	if o := l.directory.orgs[account.ID]; o != nil {
		if o.name == account.Name {
			o.mu.Lock()
			defer o.mu.Unlock()
			o.account, o.periods = account, periodCache{}
			return nil
		}
		l.directory.removeOrg(o)
	}
	l.directory.addOrg(newOrg(l, account))
	return nil
}

func (l *Ledger) installPrincipal(id uint64, item storage.Item) error {
	d := &l.directory
	var r record.Principal
	if item.Value != nil {
		if err := record.Decode(item, &r); err != nil {
			return err
		}
	}
	if p := d.principals[id]; p != nil {
		if p.Name() == r.Name && p.Created().Equal(r.Created) {
			p.record.Store(&r)
			return nil
		}
		d.removePrincipal(p)
	}
	if item.Value == nil {
		return nil
	}
	p := newPrincipal(&r, d.orgs[r.Org], d.principals[r.Maker])
	if (p.org == nil) != (r.Org == 0) || (p.maker == nil) != (r.Maker == 0) {
		return record.Damaged(item)
	}
	d.addPrincipal(p)
	return nil
}
