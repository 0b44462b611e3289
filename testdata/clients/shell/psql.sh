psql -X -v ON_ERROR_STOP=1 -f shell/psql.sql
