import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.*;
import java.time.OffsetDateTime;
import java.util.*;
import org.postgresql.PGConnection;
import org.postgresql.util.PSQLException;

/** Runs the job with a quota of 10 geocoded rows, and prints what the driver sees. */
public class WithJdbc {
    static final String USED = "SELECT used FROM cdb_quotas WHERE service = 'hires_geocoder'";
    /** Columns whose values depend on how a server stores its tables. */
    static final Set<String> PHYSICAL = Set.of("CARDINALITY", "PAGES", "SPECIFIC_NAME");

    public static void main(String[] args) throws Exception {
        var env = System.getenv();
        var url = "jdbc:postgresql://%s:%s/%s".formatted(env.get("PGHOST"), env.get("PGPORT"), env.get("PGDATABASE"));
        try (var db = DriverManager.getConnection(url, env.get("PGUSER"), env.get("PGPASSWORD"))) {
            job(db);
            values(db);
            metadata(db);
        }
    }

    static void show(String label, ResultSet rows) throws SQLException {
        var columns = rows.getMetaData();
        while (rows.next()) {
            var values = new ArrayList<String>();
            for (int i = 1; i <= columns.getColumnCount(); i++) {
                if (!PHYSICAL.contains(columns.getColumnLabel(i).toUpperCase())) {
                    values.add(rows.getString(i));
                }
            }
            System.out.println(label + ": " + values);
        }
    }

    static void job(Connection db) throws Exception {
        var plain = db.createStatement();
        plain.execute("CREATE TABLE shops (id serial PRIMARY KEY, street varchar(80) NOT NULL UNIQUE, rent numeric(8, 2) DEFAULT 0,"
                + " the_geom geometry(Point, 4326)); COMMENT ON COLUMN shops.rent IS 'a month'");
        var insert = db.prepareStatement("INSERT INTO shops (street) VALUES (?)", Statement.RETURN_GENERATED_KEYS);
        for (var street : List.of("1 Mill Lane", "2 d'Espanya", "3 Quay Street")) {
            insert.setString(1, street);
            insert.addBatch();
        }
        insert.executeBatch();
        show("inserted", insert.getGeneratedKeys());

        // From its fifth run a statement is prepared on the server, with binary results.
        var enough = db.prepareStatement("SELECT cdb_enough_quota(?, ?), count(*), sum(rent) FROM shops");
        for (int size = 5; size <= 11; size++) {
            enough.setString(1, "hires_geocoder");
            enough.setInt(2, size);
            show("enough", enough.executeQuery());
        }
        var call = db.prepareCall("{? = call cdb_enough_quota(?, 10)}");
        call.registerOutParameter(1, Types.BOOLEAN);
        call.setString(2, "hires_geocoder");
        call.execute();
        System.out.println("called: " + call.getBoolean(1));
        db.setAutoCommit(false);
        var geocode = db.prepareStatement("UPDATE shops SET the_geom = cdb_geocode_street_point(street)");
        geocode.executeUpdate();
        db.rollback();
        show("rolled back", plain.executeQuery("SELECT count(the_geom), (" + USED + ") FROM shops"));
        System.out.println("geocoded: " + geocode.executeUpdate());
        db.commit();
        plain.setFetchSize(2);
        for (var rows = plain.executeQuery("SELECT street, the_geom FROM shops ORDER BY id"); rows.next(); ) {
            var columns = rows.getMetaData();
            System.out.println("located: " + List.of(rows.getString(1), rows.getObject(2).toString().substring(0, 18),
                    columns.getColumnTypeName(2), columns.getTableName(2), columns.isNullable(1)));
        }
        var savepoint = db.setSavepoint();
        try {
            db.createStatement().execute("SELECT cdb_geocode_street_point(i || ' Long Road') FROM generate_series(1, 20) i");
        } catch (PSQLException error) {
            db.rollback(savepoint);
            show("refused with " + error.getSQLState(), plain.executeQuery(USED));
        }
        db.setAutoCommit(true);
    }

    static void values(Connection db) throws Exception {
        var echo = db.prepareStatement("SELECT ?, ?, ?, ?, ?");
        echo.setBigDecimal(1, new BigDecimal("-1.50"));
        echo.setObject(2, OffsetDateTime.parse("2024-02-29T01:02:03Z"));
        echo.setArray(3, db.createArrayOf("int4", new Integer[] {1, null}));
        echo.setObject(4, new UUID(1, 2));
        echo.setBytes(5, new byte[] {0, -1});
        show("values", echo.executeQuery());
        var copy = db.unwrap(PGConnection.class).getCopyAPI();
        System.out.println("copied: " + copy.copyIn("COPY shops (street) FROM STDIN", new StringReader("a\nb\n")));
        var editable = db.createStatement(ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE)
                .executeQuery("SELECT id, rent FROM shops WHERE id = 1");
        editable.next();
        editable.updateInt("rent", 7);
        editable.updateRow();
        show("edited", db.createStatement().executeQuery("SELECT sum(rent) FROM shops"));
        System.out.println("connection: " + List.of(db.isValid(60), db.getSchema(), db.getTransactionIsolation()));
    }

    static void metadata(Connection db) throws Exception {
        db.createStatement().execute("CREATE TABLE visits (shop integer REFERENCES shops ON DELETE CASCADE, day date, tags text[],"
                + " PRIMARY KEY (shop, day)); CREATE INDEX recent ON visits (day DESC) WHERE shop > 0");
        var meta = db.getMetaData();
        show("schema", meta.getSchemas(null, "p%c"));
        show("table", meta.getTables(null, "public", "%s", new String[] {"TABLE", "INDEX", "SEQUENCE"}));
        for (var table : List.of("shops", "visits")) {
            show("column", meta.getColumns(null, "public", table, "%"));
            show("primary key", meta.getPrimaryKeys(null, "public", table));
            show("imported key", meta.getImportedKeys(null, "public", table));
            show("exported key", meta.getExportedKeys(null, "public", table));
            show("index", meta.getIndexInfo(null, "public", table, false, true));
            show("row identifier", meta.getBestRowIdentifier(null, "public", table, 0, false));
        }
        show("cross reference", meta.getCrossReference(null, "public", "shops", null, "public", "visits"));
        show("version column", meta.getVersionColumns(null, "public", "shops"));
        show("privilege", meta.getTablePrivileges(null, "public", "shops"));
        show("column privilege", meta.getColumnPrivileges(null, "public", "shops", "id"));
        show("argument", meta.getFunctionColumns(null, "public", "cdb_enough_quota", "%"));
        System.out.println("listed: " + List.of(meta.getCatalogs().next(), meta.getTypeInfo().next(),
                meta.getFunctions(null, "public", "cdb%").next(), meta.getProcedures(null, "public", "cdb%").next(),
                meta.getUDTs(null, "public", "shops", null).next(), meta.getSQLKeywords().contains("vacuum")));
        System.out.println("limits: " + List.of(meta.getMaxColumnNameLength(), meta.getMaxColumnsInIndex(),
                meta.getDefaultTransactionIsolation(), meta.getDatabaseMajorVersion()));
    }
}
