package types

// The PostGIS types.
var (
	Geometry  = define(&Type{OID: 15000, Name: "geometry", SQLName: "geometry", Category: CategoryUser, Len: -1, Schema: "public"}, 15001)
	Geography = define(&Type{OID: 15002, Name: "geography", SQLName: "geography", Category: CategoryUser, Len: -1, Schema: "public"}, 15003)
	Box2D     = define(&Type{OID: 15004, Name: "box2d", SQLName: "box2d", Category: CategoryUser, Len: 65, Schema: "public"}, 15005)
)
