import { DatabaseError, DataTypes, Op, QueryTypes, Sequelize } from "sequelize";
import { refusal, show, sql } from "./job.js";

const { PGHOST: host, PGPORT: port, PGUSER: username, PGPASSWORD: password, PGDATABASE: database } = process.env;
const db = new Sequelize({ dialect: "postgres", host, port, username, password, database, logging: false });
const rows = (text, ...bind) => db.query(text, { bind, type: QueryTypes.SELECT });
const schema = db.getQueryInterface();

const Owner = db.define("owner", { name: { type: DataTypes.TEXT, unique: true } });
const Shop = db.define("shop", {
  street: { type: DataTypes.STRING(80), allowNull: false, defaultValue: "unknown" },
  rent: { type: DataTypes.DECIMAL(8, 2), defaultValue: 0, comment: "a month" },
  the_geom: DataTypes.GEOMETRY("POINT", 4326),
}, { indexes: [{ fields: ["street", { name: "rent", order: "DESC" }] }] });
Owner.hasMany(Shop);

await db.authenticate();
await db.sync();
await db.sync({ alter: true });
await schema.addColumn("shops", "floor", { type: DataTypes.INTEGER, defaultValue: 1 });
await schema.renameColumn("shops", "floor", "storey");
show("tables", (await schema.showAllTables()).sort());
show("columns", Object.entries(await schema.describeTable("shops")).sort());
show("indexes", (await schema.showIndex("shops")).map(({ name, primary, unique, fields }) => ({ name, primary, unique, fields })));
show("foreign keys", await schema.getForeignKeyReferencesForTable("shops"));

await Owner.create({ name: "Ann", shops: sql.streets.map((street) => ({ street })) }, { include: Shop });
show("upserted", (await Owner.upsert({ name: "Ann" }))[0].id);
for (const size of [10, 11]) {
  show("enough", await rows("SELECT cdb_enough_quota($1, $2)", "hires_geocoder", size));
}
const geocode = (transaction) => Shop.update(
  { the_geom: db.fn("cdb_geocode_street_point", db.col("street")) },
  { where: { street: { [Op.iLike]: "% %" } }, transaction },
);
const transaction = await db.transaction();
await geocode(transaction);
await transaction.rollback();
show("rolled back", await rows(sql.count), await rows(sql.used));
show("geocoded", await geocode());
const owner = await Owner.findOne({ include: Shop, order: [[Shop, "street"]] });
show("located", owner.shops.map(({ street, the_geom }) => [street, the_geom.type, the_geom.crs.properties.name]));
const placed = await Shop.create({ the_geom: { type: "Point", coordinates: [2.5, 41.25] } });
show("placed", placed.the_geom.coordinates);
const error = await refusal(rows(sql.overspend));
show("refused", error instanceof DatabaseError, error.parent.code, await rows(sql.used));
await db.drop();
await db.close();
