package sqlfuncs

import (
	"slices"

	"cdbquota/engine/schema"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

var quotaInfoFields = []types.Field{
	types.NewField("service", types.Text),
	types.NewField("monthly_quota", types.Numeric),
	types.NewField("used_quota", types.Numeric),
	types.NewField("soft_limit", types.Bool),
	types.NewField("provider", types.Text),
}

// The named result types; all but h3_isoline are CARTO's. Tables may store
// their OIDs, so those are part of the data format.
var (
	quotaInfoType = types.DefineComposite(schema.Public, "service_quota_info", 15100, quotaInfoFields...)

	quotaInfoBatchType = types.DefineComposite(schema.Public, "service_quota_info_batch", 15102,
		append(slices.Clone(quotaInfoFields), types.NewField("max_batch_size", types.Numeric))...)

	isolineType = types.DefineComposite(schema.Public, "isoline", 15104,
		geometryField("center", spatial.AnyKind), types.NewField("data_range", types.Int4), geometryField("the_geom", spatial.MultiPolygon))

	routeType = types.DefineComposite(schema.Public, "simple_route", 15106,
		geometryField("shape", spatial.LineString), types.NewField("length", types.Float4), types.NewField("duration", types.Int4))

	geocodingType = types.DefineComposite(schema.Public, "geocoding", 15108,
		types.NewField("cartodb_id", types.Int4), geometryField("the_geom", spatial.Point), types.NewField("metadata", types.JSONB))

	h3IsolineType = types.DefineComposite(schema.Public, "h3_isoline", 15110,
		types.NewField("data_range", types.Int4), types.NewField("h3", types.Text), types.NewField("travel_time", types.Int4))
)
