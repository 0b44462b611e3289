import pg from "pg";
import { point, refusal, show, sql } from "./job.js";

const client = new pg.Client();
await client.connect();
const rows = async (...args) => (await client.query(...args)).rows;

await client.query(sql.create);
show("inserted", await rows("INSERT INTO shops (street) SELECT unnest($1::text[]) RETURNING id", [sql.streets]));
show("tables", await rows(sql.tables));
show("columns", await rows(sql.columns));
for (const size of [10, 11]) {
  show("enough", await rows({ name: "enough", text: "SELECT cdb_enough_quota($1, $2)", values: ["hires_geocoder", size] }));
}
await client.query(`BEGIN; ${sql.geocode}; ROLLBACK`);
show("rolled back", await rows(sql.count), await rows(sql.used));
show("geocoded", (await client.query(sql.geocode)).rowCount);
show("located", (await rows({ text: sql.located, rows: 2 })).map((row) => [row.street, point(row.the_geom)]));
const error = await refusal(client.query(sql.overspend));
show("refused", error instanceof pg.DatabaseError, error.code, error.message, await rows(sql.used));
show("values", await rows("SELECT $1::timestamptz AS t, $2::jsonb AS j, $3::bytea AS b, '1 day 2 hours'::interval AS i", [
  new Date(Date.UTC(2024, 1, 29)), { a: [1] }, Buffer.from([0, 255]),
]));
await client.end();
