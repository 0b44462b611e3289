"""The job that every client runs, with a quota of 10 geocoded rows.

A program prints what its client sees. That must equal the output recorded from real PostgreSQL.
"""
import json
import pathlib
import struct
import types

SQL = types.SimpleNamespace(**json.loads((pathlib.Path(__file__).parent.parent / "job.json").read_text()))


def show(label, *values):
    print(f"{label}:", *values)


def point(ewkb):
    """Describes a geometry without its coordinates, which depend on the provider."""
    data = bytes.fromhex(ewkb) if isinstance(ewkb, str) else bytes(ewkb)
    _, kind, srid, x, y = struct.unpack("<BIIdd", data)
    assert abs(x) <= 180 and abs(y) <= 90, (x, y)
    return f"type {kind & 0xFF}, SRID {srid}"


def run_dbapi(connection, marker, quota_error):
    """Runs the job through Python's database API, and returns the error that ends it."""
    cursor = connection.cursor()

    def rows(sql, *args):
        cursor.execute(sql.replace("?", marker), *([args] if args else []))
        return [tuple(row) for row in cursor.fetchall()]

    cursor.execute(SQL.create)
    cursor.executemany(f"INSERT INTO shops (street) VALUES ({marker})", [(street,) for street in SQL.streets])
    connection.commit()
    show("tables", rows(SQL.tables))
    show("columns", rows(SQL.columns))
    show("enough", [rows("SELECT cdb_enough_quota(?, ?)", "hires_geocoder", size) for size in (10, 11)])
    cursor.execute(SQL.geocode)
    connection.rollback()
    show("rolled back", rows(SQL.count), rows(SQL.used))
    cursor.execute(SQL.geocode)
    show("geocoded", cursor.rowcount)
    connection.commit()
    show("located", [(street, point(geometry)) for street, geometry in rows(SQL.located)])
    try:
        rows(SQL.overspend)
    except quota_error as error:
        connection.rollback()
        show("refused", type(error).__name__, rows(SQL.used))
        return error
    raise AssertionError("the quota did not run out")
