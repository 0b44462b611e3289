CREATE OR REPLACE FUNCTION {{.Signature true}}
RETURNS {{if .Rows}}SETOF {{end}}{{type .Returns}} LANGUAGE plpgsql
{{- if .Bulk}} AS $$
BEGIN
    RETURN QUERY SELECT * FROM cdb_bridge.bulk_geocode({{literal .Name}}, {{.Safe}}, $1, $2, $3, $4, $5, $6);
{{- else}}{{if .Rows}} ROWS 4{{end}}
SET search_path FROM CURRENT SET DateStyle = ISO SET IntervalStyle = postgres AS $$
DECLARE
    results text[];
BEGIN
    {{- if .Changes}}
    PERFORM cdb_bridge.refuse_read_only({{literal .Name}});
    {{- end}}
    {{- if .Paid}}
    PERFORM cdb_bridge.refuse_preflight();
    {{- end}}
    results := cdb_bridge.call({{literal .Name}}, {{.Values}});
    {{- if .Rows}}
    RETURN QUERY SELECT * FROM unnest(results::{{type .Returns}}[]);
    {{- else if not .ReturnsNothing}}
    RETURN results[1]::{{type .Returns}};
    {{- end}}
{{- end}}
END $$;
COMMENT ON FUNCTION {{.Signature false}} IS {{literal .Description}};
