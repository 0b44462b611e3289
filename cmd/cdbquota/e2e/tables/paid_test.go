package tables

import "testing"

func TestPaidCallsInWrites(t *testing.T) {
	runEach(t, map[string]func(rig){
		"side_effects": noWritePaysAsASideEffect, "estimate": anEstimateSeesGeneratedColumns, "default": aPaidDefaultCostsOneARow,
	})
}

func noWritePaysAsASideEffect(r rig) {
	for _, sql := range []string{
		"ALTER TABLE shop ADD g geometry GENERATED ALWAYS AS (cdb_geocode_street_point(address)) STORED",
		"ALTER TABLE shop ADD CHECK (cdb_geocode_street_point(address) IS NOT NULL)",
		"CREATE INDEX ON shop USING gist (cdb_geocode_street_point(address))",
	} {
		r.a.WantError("42P17", sql)
	}
	r.a.Exec("CREATE VIEW located AS SELECT id, cdb_geocode_street_point(address) AS point FROM shop")
	r.a.WantError("0A000", "DELETE FROM located WHERE point IS NULL OR ST_X(point) > 0")
	r.wantUsed(0)
}

func anEstimateSeesGeneratedColumns(r rig) {
	const job = "INSERT INTO house SELECT id FROM shop RETURNING cdb_geocode_street_point(address)"
	r.a.Exec("CREATE TABLE house (number integer, address text GENERATED ALWAYS AS (nullif(number, 1) || ' Quay') STORED)")
	r.a.Want("9", "SELECT credits::integer FROM cdb_estimate_cost($1)", job)
	r.a.Exec(job)
	r.wantUsed(9)
}

func aPaidDefaultCostsOneARow(r rig) {
	r.a.Exec("ALTER TABLE shop ADD depot geometry DEFAULT cdb_geocode_street_point('1 Quay')")
	r.wantUsed(10)
	r.a.Exec("INSERT INTO shop (depot) VALUES (DEFAULT), (NULL); UPDATE shop SET address = 'moved'")
	r.wantUsed(11)
	// Everything else about the statement is checked before the first call.
	r.a.WantError("42703", "ALTER TABLE shop ADD g geometry DEFAULT cdb_geocode_street_point('1 Quay'), ADD UNIQUE (nothing)")
	r.wantUsed(11)
}
