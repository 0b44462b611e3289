import connect from "knex";
import { point, refusal, show, sql } from "./job.js";

const migrations = {
  create: {
    up: (db) => db.schema.createTable("shops", (table) => {
      table.increments();
      table.string("street", 40).notNullable().unique().comment("as on the door");
      table.enu("kind", ["bakery", "bar"]).defaultTo("bar");
      table.integer("parent").references("shops.id").onDelete("SET NULL").index();
      table.specificType("geom", "geometry(Point, 4326)");
      table.timestamps(true, true);
    }),
    down: (db) => db.schema.dropTable("shops"),
  },
  widen: {
    up: (db) => db.schema.alterTable("shops", (table) => {
      table.string("street", 80).notNullable().alter();
      table.renameColumn("geom", "the_geom");
      table.decimal("rent").defaultTo(0);
    }),
    down: (db) => db.schema.alterTable("shops", (table) => table.dropColumn("rent")),
  },
};
const migrationSource = {
  getMigrations: async () => Object.keys(migrations),
  getMigrationName: (name) => name,
  getMigration: async (name) => migrations[name],
};
const knex = connect({ client: "pg", connection: {}, migrations: { migrationSource } });
const rows = async (...args) => (await knex.raw(...args)).rows;

show("migrated", await knex.migrate.latest(), await knex.migrate.latest());
show("exists", await knex.schema.hasTable("shops"), await knex.schema.hasColumn("shops", "geom"));
show("columns", Object.entries(await knex("shops").columnInfo()).sort());
show("inserted", await knex("shops").insert(sql.streets.map((street) => ({ street }))).returning("id"));
show("merged", await knex("shops").insert({ street: sql.streets[0], rent: 5 }).onConflict("street").merge().returning(["id", "rent"]));
for (const size of [10, 11]) {
  show("enough", await rows("SELECT cdb_enough_quota(?, ?)", ["hires_geocoder", size]));
}
const geocode = (db) => db("shops").update({ the_geom: knex.raw("cdb_geocode_street_point(??)", ["street"]) });
const transaction = await knex.transaction();
await geocode(transaction);
await transaction.rollback();
show("rolled back", await rows(sql.count), await rows(sql.used));
show("geocoded", await geocode(knex));
show("located", (await knex("shops").orderBy("id")).map((row) => [row.street, point(row.the_geom)]));
show("refused", (await refusal(knex.raw(sql.overspend))).code, await rows(sql.used));
show("undone", await knex.migrate.rollback(), await knex.schema.hasTable("shops"));
await knex.destroy();
