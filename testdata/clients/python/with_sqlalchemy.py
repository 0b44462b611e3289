import warnings

import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.operations import Operations
from job import SQL, point, show
from sqlalchemy import orm
from sqlalchemy.dialects import postgresql


class Geometry(sa.types.UserDefinedType):
    cache_ok = True

    def __init__(self, *_):
        pass

    def get_col_spec(self):
        return "geometry(Point, 4326)"


postgresql.base.ischema_names["geometry"] = Geometry
warnings.simplefilter("ignore", sa.exc.SAWarning)
Base = orm.declarative_base()


class Owner(Base):
    __tablename__ = "owners"
    id = sa.Column(sa.BigInteger, sa.Identity(start=10), primary_key=True)
    name = sa.Column(sa.Text, unique=True, comment="as on the lease")
    tags = sa.Column(postgresql.ARRAY(sa.Text), server_default="{}")
    joined = sa.Column(sa.DateTime(timezone=True), server_default=sa.func.now())
    shops = orm.relationship("Shop", order_by="Shop.id")


class Shop(Base):
    __tablename__ = "shops"
    __table_args__ = (sa.CheckConstraint("rent >= 0", name="fair_rent"), {"comment": "places to geocode"})
    id = sa.Column(sa.Integer, primary_key=True)
    owner_id = sa.Column(sa.ForeignKey("owners.id", ondelete="CASCADE"), index=True)
    street = sa.Column(sa.String(80), nullable=False, server_default="unknown")
    rent = sa.Column(sa.Numeric(8, 2), server_default=sa.text("0"))
    the_geom = sa.Column(Geometry)


def reflect(connection):
    inspector = sa.inspect(connection)
    show("tables", sorted(inspector.get_table_names()), "cdb_quotas" in inspector.get_view_names())
    for table in ("owners", "shops"):
        for column in inspector.get_columns(table):
            show("column", column)
        for part in ("pk_constraint", "foreign_keys", "indexes", "unique_constraints", "check_constraints", "table_comment"):
            show(part, getattr(inspector, "get_" + part)(table))
    sa.MetaData().reflect(connection, views=True)


def migrate(connection):
    context = MigrationContext.configure(connection, opts={"compare_type": True, "compare_server_default": True})
    show("drift", [(change[0], change[1].name) for change in compare_metadata(context, Base.metadata)])
    operations = Operations(context)
    operations.add_column("shops", sa.Column("floor", sa.Integer, server_default="1", nullable=False))
    operations.alter_column("shops", "floor", type_=sa.BigInteger, new_column_name="storey", nullable=True)
    operations.create_unique_constraint("one_per_storey", "shops", ["street", "storey"])
    operations.drop_constraint("fair_rent", "shops")


def job(session):
    session.add(Owner(name="Ann", shops=[Shop(street=street) for street in SQL.streets]))
    session.commit()
    show("enough", [session.scalar(sa.select(sa.func.cdb_enough_quota("hires_geocoder", n))) for n in (10, 11)])
    geocode = sa.update(Shop).values(the_geom=sa.func.cdb_geocode_street_point(Shop.street))
    session.execute(geocode)
    session.rollback()
    show("rolled back", session.scalar(sa.text(SQL.count)), session.scalar(sa.text(SQL.used)))
    show("geocoded", session.execute(geocode).rowcount)
    session.commit()
    owner = session.query(Owner).options(orm.joinedload(Owner.shops)).first()
    show("located", owner.id, owner.tags, [(shop.street, point(shop.the_geom)) for shop in owner.shops])
    try:
        with session.begin_nested():
            session.execute(sa.text(SQL.overspend))
    except sa.exc.OperationalError as error:
        show("refused", error.orig.pgcode, session.scalar(sa.text(SQL.used)))


engine = sa.create_engine("postgresql://", future=True)
Base.metadata.create_all(engine)
with orm.Session(engine) as session:
    job(session)
for step in (reflect, migrate, reflect):
    with engine.begin() as connection:
        step(connection)
Base.metadata.drop_all(engine)
show("dropped", sa.inspect(engine).has_table("shops"))
