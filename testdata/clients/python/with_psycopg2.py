import datetime
import decimal
import io

import psycopg2
import psycopg2.errors
import psycopg2.extras
from job import run_dbapi, show

connection = psycopg2.connect("")
error = run_dbapi(connection, "%s", psycopg2.errors.ConfigurationLimitExceeded)
show("error", error.pgcode, error.diag.message_primary)

cursor = connection.cursor()
values = (decimal.Decimal("1.50"), datetime.date(2024, 2, 29), datetime.timedelta(hours=36), [1, None], b"\0\xff", 0.1)
cursor.execute("SELECT %s, %s, %s, %s, encode(%s, 'hex'), %s::float8, '{\"a\": [1]}'::jsonb", values)
show("values", cursor.fetchone())
psycopg2.extras.execute_values(cursor, "INSERT INTO shops (street, rent) VALUES %s", [("a", 1), ("b", 2)])
cursor.copy_from(io.StringIO("c\t3\n"), "shops", columns=("street", "rent"))
copied = io.StringIO()
cursor.copy_expert("COPY (SELECT id, street, rent FROM shops ORDER BY id) TO STDOUT (FORMAT csv)", copied)
show("copied", repr(copied.getvalue()))
with connection.cursor("named") as named:
    named.itersize = 2
    named.execute("SELECT id, rent FROM shops ORDER BY id")
    show("cursor", list(named), named.description)
show("hstore", psycopg2.extras.HstoreAdapter.get_oids(connection))
