package types

// The date and time types.
var (
	Date        = define(&Type{OID: 1082, Name: "date", SQLName: "date", Category: CategoryDateTime, Len: 4}, 1182)
	Time        = define(&Type{OID: 1083, Name: "time", SQLName: "time without time zone", Category: CategoryDateTime, Len: 8}, 1183)
	Timestamp   = define(&Type{OID: 1114, Name: "timestamp", SQLName: "timestamp without time zone", Category: CategoryDateTime, Len: 8}, 1115)
	Timestamptz = define(&Type{OID: 1184, Name: "timestamptz", SQLName: "timestamp with time zone", Category: CategoryDateTime, Len: 8, Preferred: true}, 1185)
	Interval    = define(&Type{OID: 1186, Name: "interval", SQLName: "interval", Category: CategoryTimespan, Len: 16, Preferred: true}, 1187)
)
