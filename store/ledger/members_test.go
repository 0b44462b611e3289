package ledger_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger"
)

func TestSeats(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Editors, "2")
		w.setQuota(rating.Viewers, "1")
		ed, vi := w.addUser("ed", rating.Editor), w.addUser("vi", rating.Guest)
		wantError[*ledger.QuotaError](w, errOf(w.org.CreateUser("more", "", rating.Admin)))
		wantError[*ledger.QuotaError](w, w.ledger.SetRole(vi, rating.Editor))
		wantError[*ledger.QuotaError](w, w.ledger.SetRole(ed, rating.Viewer))
		w.wantRoom(w.ann, rating.Editors, 0)

		w.setQuota(rating.Editors, "0")
		w.ok(w.ledger.SetRole(ed, rating.Admin))
		w.ok(w.ledger.Drop(vi))
		w.ok(w.ledger.SetRole(ed, rating.Viewer))
		w.restart()
		w.wantQuota(rating.Editors, "1", "0")
		w.wantQuota(rating.Viewers, "1", "0")
		want(w, "ed's role", must(w.ledger.User("ed")).Role(), rating.Viewer)
	})
}

func TestADroppedUserIsNotItsNamesake(t *testing.T) {
	onEachBackend(t, func(w *world) {
		first := w.addUser("ed", rating.Editor)
		must(w.session("ed").Reserve(rating.LDS, rating.Int(5), time.Hour))
		w.ok(w.ledger.Drop(first))
		want(w, "the role", first.Role(), rating.NoRole)
		w.wantQuota(rating.LDS, "0", "0")
		wantError[*ledger.NotFoundError](w, w.ledger.Drop(first))
		wantError[*ledger.NotFoundError](w, w.ledger.SetVerifier(first, ""))
		w.restart()
		want(w, "the id is new", w.addUser("ed", rating.Editor).ID() > first.ID(), true)
	})
}

func TestTokensFollowTheirMaker(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.APITokens, "2")
		ed := w.addUser("ed", rating.Editor)
		wantError[*ledger.DeniedError](w, errOf(w.org.CreateToken(ed, "etl", "", rating.Admin)))
		etl := must(w.org.CreateToken(ed, "etl", "v", rating.Editor))
		wantError[*ledger.ExistsError](w, errOf(w.org.CreateToken(ed, "etl", "", rating.Viewer)))
		login := must(w.org.CreateToken(etl, "child", "v", rating.Editor)).Name()
		wantError[*ledger.QuotaError](w, errOf(w.org.CreateToken(ed, "third", "", rating.Viewer)))
		w.wantQuota(rating.Editors, "2", "0")

		w.restart()
		ed = must(w.ledger.User("ed"))
		child, _ := w.ledger.Login(login)
		want(w, "the token's role", child.Role(), rating.Editor)
		w.ok(w.ledger.SetRole(ed, rating.Guest))
		want(w, "its role under a guest", child.Role(), rating.Guest)
		w.ok(w.ledger.Drop(ed))
		want(w, "its role under nobody", child.Role(), rating.NoRole)
		wantError[*ledger.NotFoundError](w, errOf(w.org.Token("etl")))
		w.wantQuota(rating.APITokens, "0", "0")
	})
}

func TestResourcesCountOnce(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Maps, "1")
		w.ok(w.org.Acquire(rating.Maps, "a"))
		w.restart()
		w.ok(w.org.Acquire(rating.Maps, "a"))
		w.ok(w.org.Acquire(rating.PublicMaps, "a"))
		w.ok(w.org.Release(rating.Maps, "b"))
		wantError[*ledger.QuotaError](w, w.org.Acquire(rating.Maps, "b"))
		w.ok(w.org.Release(rating.Maps, "a"))
		w.ok(w.org.Acquire(rating.Maps, "b"))
		wantError[*rating.InvalidError](w, w.org.Acquire(rating.Editors, "a"))
	})
}

func TestNames(t *testing.T) {
	onEachBackend(t, func(w *world) {
		other := must(w.ledger.CreateOrg("other", rating.DefaultResetDate))
		wantError[*ledger.ExistsError](w, errOf(w.ledger.CreateOrg("acme", 0)))
		for _, name := range []string{"ann", ledger.OperatorName} {
			wantError[*ledger.ExistsError](w, errOf(other.CreateUser(name, "", rating.Editor)))
		}
		for _, name := range []string{"", " ", "a\x00b", "\xff", strings.Repeat("x", 64)} {
			wantError[*rating.InvalidError](w, errOf(other.CreateUser(name, "", rating.Editor)))
			wantError[*rating.InvalidError](w, errOf(w.ledger.CreateOrg(name, 0)))
		}
		wantError[*rating.InvalidError](w, errOf(other.CreateUser("root", "", rating.Operator)))
	})
}

func TestTheOperatorAndTheDemoAreMadeOnce(t *testing.T) {
	onEachBackend(t, func(w *world) {
		secret := w.ledger.Secret()
		want(w, "made", must(w.ledger.EnsureOperator("first")), true)
		w.ok(w.ledger.EnsureDemo("demo"))
		w.ok(must(w.ledger.Org(ledger.DemoName)).SetQuota(ledger.QuotaChange{Service: rating.Routing, Limit: new(rating.Int(7))}))
		w.restart()
		want(w, "made again", must(w.ledger.EnsureOperator("second")), false)
		w.ok(w.ledger.EnsureDemo("other"))

		operator, demo := must(w.ledger.User(ledger.OperatorName)), must(w.ledger.User(ledger.DemoName))
		want(w, "the verifiers", operator.Verifier()+" "+demo.Verifier(), "first demo")
		want(w, "marked as demo", demo.IsDemo() && !operator.IsDemo(), true)
		w.wantRoom(demo.Org().NewSession(demo), rating.Geocoder, 100)
		w.wantRoom(demo.Org().NewSession(demo), rating.Routing, 7)
		wantError[*ledger.DeniedError](w, w.ledger.Drop(operator))
		wantError[*ledger.DeniedError](w, w.ledger.SetRole(operator, rating.Admin))
		want(w, "the secret is kept", len(secret) >= 32 && bytes.Equal(secret, w.ledger.Secret()), true)
	})
}
