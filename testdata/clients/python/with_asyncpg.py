import asyncio
import decimal

import asyncpg
from job import SQL, point, show


async def job(connection):
    await connection.execute(SQL.create)
    await connection.executemany("INSERT INTO shops (street) VALUES ($1)", [(street,) for street in SQL.streets])
    show("tables", await connection.fetch(SQL.tables))
    show("columns", await connection.fetch(SQL.columns))
    enough = await connection.prepare("SELECT cdb_enough_quota($1, $2)")
    show("enough", [t.name for t in enough.get_parameters()], [await enough.fetchval("hires_geocoder", n) for n in (10, 11)])
    transaction = connection.transaction()
    await transaction.start()
    await connection.execute(SQL.geocode)
    await transaction.rollback()
    show("rolled back", await connection.fetchval(SQL.count), await connection.fetchval(SQL.used))
    show("geocoded", await connection.execute(SQL.geocode))
    # A type that the driver does not know makes it read the catalog.
    show("located", [(street, point(geometry)) for street, geometry in await connection.fetch(SQL.located)])
    try:
        await connection.fetch(SQL.overspend)
    except asyncpg.ConfigurationLimitExceededError as error:
        show("refused", error.sqlstate, error.message, await connection.fetchval(SQL.used))


async def extras(connection):
    await connection.set_type_codec("geometry", encoder=bytes, decoder=point, format="binary")
    show("codec", await connection.fetchval("SELECT array_agg(the_geom) FROM shops"))
    show("arrays", await connection.fetchrow("SELECT $1::int[], $2::numeric[], ROW(1, 'a'::text)", [1, 2], [decimal.Decimal("1.5")]))
    show("copied", await connection.copy_records_to_table("shops", records=[("a",), ("b",)], columns=["street"]))
    async with connection.transaction():
        show("cursor", [row["id"] async for row in connection.cursor("SELECT id FROM shops ORDER BY id", prefetch=2)])


async def main():
    # Giving a connection back to the pool resets it.
    async with asyncpg.create_pool(min_size=1, max_size=1) as pool:
        for step in (job, extras):
            async with pool.acquire() as connection:
                await step(connection)


asyncio.run(main())
