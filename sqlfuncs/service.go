// Package sqlfuncs is the cdb_* functions and views. It joins the engine to the
// ledger and the providers, and it alone decides who may do what.
package sqlfuncs

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/sqlfuncs/provider"
	"cdbquota/store/ledger"
)

// ClientSchema is CARTO's schema, which offers the same functions and views as public.
const ClientSchema = "cdb_dataservices_client"

// Limits bounds one call. Past a limit it fails with 54000, free.
type Limits struct {
	// IsolineRanges bounds the ranges of an isoline call, and H3Cells its cells.
	IsolineRanges, H3Cells int
	// Waypoints bounds the points of a route.
	Waypoints int
}

// DefaultLimits are the documented defaults.
var DefaultLimits = Limits{IsolineRanges: 100, H3Cells: 1_000_000, Waypoints: 1000}

// Config is what a Service needs.
type Config struct {
	Ledger    *ledger.Ledger
	Providers *provider.Set
	// Demo lets the demo user log in.
	Demo   bool
	Limits Limits
}

// Service logs users in and serves their calls. It is safe for concurrent use.
type Service struct {
	ledger    *ledger.Ledger
	providers *provider.Set
	demo      bool
	limits    Limits
}

// New returns a service.
func New(config Config) *Service {
	return &Service{ledger: config.Ledger, providers: config.Providers, demo: config.Demo, limits: config.Limits}
}

func allFunctions() []function {
	return slices.Concat(
		accountFunctions(), planFunctions(), quotaFunctions(),
		withSafeTwins(geocodeFunctions(), isolineFunctions(), routeFunctions()), bulkFunctions(),
		usageFunctions(), countedFunctions(), jobFunctions(), rateLimitFunctions(), bridgeFunctions(),
	)
}

// Register adds the functions, views and settings. They find their Service
// through the connection, which its Connect must have admitted.
func (*Service) Register(registry *fn.Registry) {
	registry.Aliases[ClientSchema] = schema.Public
	for _, f := range allFunctions() {
		registry.AddFunctions(f.forEngine())
	}
	for _, v := range allViews() {
		registry.AddViews(v.forEngine())
	}
	registry.AddSettings(fn.Setting{
		Name: preflightSetting, Default: "off", Boolean: true,
		Description: "Reserves a statement's whole cost before its first paid call, or refuses it with nothing spent.",
	}, fn.Setting{
		Name: HoldNoticesSetting, Default: "off", Boolean: true,
		Description: "Keeps the notices of the cdb_* functions for " + NoticesFunction + ", in place of sending them.",
	})
}
