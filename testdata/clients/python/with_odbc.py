import os

import pyodbc
from job import run_dbapi, show

connection = pyodbc.connect(
    "Driver={{PostgreSQL Unicode}};Server={PGHOST};Port={PGPORT};Database={PGDATABASE};Uid={PGUSER};Pwd={PGPASSWORD}".format(**os.environ)
)
error = run_dbapi(connection, "?", pyodbc.Error)
show("error", error.args[0])

cursor = connection.cursor()
cursor.execute("CREATE TABLE visits (shop integer REFERENCES shops ON DELETE CASCADE, day date, PRIMARY KEY (shop, day))")
show("SQLTables", [row[1:4] for row in cursor.tables(table="shops")])
for row in cursor.columns(table="shops"):
    show("SQLColumns", row[3:13])
show("SQLPrimaryKeys", [row[2:] for row in cursor.primaryKeys("visits", schema="public")])
show("SQLForeignKeys", [row[1:] for row in cursor.foreignKeys(foreignTable="visits", foreignSchema="public")])
show("SQLStatistics", [row[1:10] for row in cursor.statistics("visits", schema="public")])
show("SQLSpecialColumns", [row[1:4] for row in cursor.rowIdColumns("shops", schema="public")])
show("SQLProcedures", [row[2] for row in cursor.procedures("cdb_enough_quota", schema="public")])
show("SQLProcedureColumns", [row[3:7] for row in cursor.procedureColumns("cdb_enough_quota", schema="public")])
show("escapes", cursor.execute("SELECT {fn ucase(street)}, {d '2024-02-29'} FROM shops WHERE id = ?", 1).fetchall())
