import datetime
import decimal
import uuid

import psycopg
from job import point, run_dbapi, show
from psycopg.types import TypeInfo

connection = psycopg.connect(prepare_threshold=1)
error = run_dbapi(connection, "%s", psycopg.errors.ConfigurationLimitExceeded)
show("error", error.sqlstate, error.diag.message_primary)

binary = connection.cursor(binary=True)
moment = datetime.datetime(2024, 2, 29, 1, 2, 3, 4, datetime.timezone.utc)
values = (7, 2**40, decimal.Decimal("-1.50"), 0.1, "é", b"\0", moment, moment.date(), datetime.timedelta(1, 2), uuid.UUID(int=5), [1, None])
show("binary", *binary.execute("SELECT " + ", ".join(["%b"] * len(values)), values).fetchone())
show("binary geometry", point(binary.execute("SELECT the_geom FROM shops").fetchone()[0]))
info = TypeInfo.fetch(connection, "geometry")
show("type", info.name, info.regtype, info.delimiter)

with connection.pipeline():
    pending = [connection.execute("SELECT count(*) + %s FROM shops", [n]) for n in range(3)]
show("pipeline", [cursor.fetchone() for cursor in pending])
connection.commit()
try:
    with connection.pipeline(), connection.transaction():
        connection.execute("INSERT INTO shops (street) VALUES ('lost')")
        connection.execute("INSERT INTO shops (street) VALUES (NULL)")
        connection.execute("INSERT INTO shops (street) VALUES ('skipped')")
except psycopg.errors.NotNullViolation as violation:
    show("failed pipeline", violation.diag.column_name, connection.execute("SELECT count(*) FROM shops").fetchone())

with binary.copy("COPY shops (street, rent) FROM STDIN (FORMAT binary)") as copy:
    copy.set_types(["varchar", "numeric"])
    copy.write_row(("copied", decimal.Decimal("9.5")))
with connection.cursor("named") as named:
    named.execute("SELECT street, rent FROM shops WHERE id > %s ORDER BY id", [1])
    show("cursor", named.fetchmany(2), named.fetchall())
