import io
import os

import django
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection, models, transaction
from django.db.models import functions
from job import SQL, point, show

settings.configure(
    DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": os.environ["PGDATABASE"]}},
    INSTALLED_APPS=["django.contrib." + name for name in "contenttypes auth sessions admin sites flatpages redirects".split()] + ["shops"],
    SITE_ID=1,
    DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    USE_TZ=True,
    SECRET_KEY="for the test",
)
django.setup()

from django.contrib.auth.models import Permission, User  # noqa: E402
from shops.models import PointField, Shop  # noqa: E402


def command(*args, **options):
    output = io.StringIO()
    call_command(*args, stdout=output, **options)
    return output.getvalue()


def value(sql, *args):
    with connection.cursor() as cursor:
        cursor.execute(sql, args or None)
        return cursor.fetchone()[0]


# Django's own applications bring a long history of real migrations.
print(command("migrate"))
with connection.schema_editor() as editor:
    editor.create_model(Shop)
tables = connection.introspection.table_names()
show("tables", tables)
print(command("inspectdb", "shops", "auth_permission").partition("from django.db import models")[2])
show("views reflected", "class CdbQuotas" in command("inspectdb", include_views=True))
with connection.cursor() as cursor:
    for name, constraint in sorted(connection.introspection.get_constraints(cursor, "shops").items()):
        show("constraint", name, constraint)
    show("sequences", connection.introspection.get_sequences(cursor, "shops"))

owner, _ = User.objects.get_or_create(username="ann")
owner.user_permissions.set(Permission.objects.filter(codename__iendswith="_SHOP"))
show("permissions", sorted(owner.get_all_permissions()))
shops = Shop.objects.bulk_create(Shop(owner=owner, street=street, facts={"open": True}) for street in SQL.streets)
show("inserted", [shop.id for shop in shops])
show("enough", [value("SELECT cdb_enough_quota(%s, %s)", "hires_geocoder", n) for n in (10, 11)])
geocoded = models.Func("street", function="cdb_geocode_street_point", output_field=PointField())
with transaction.atomic():
    Shop.objects.update(the_geom=geocoded)
    transaction.set_rollback(True)
show("rolled back", value(SQL.count), value(SQL.used))
show("geocoded", Shop.objects.filter(facts__open=True, owner__username="ann").update(the_geom=geocoded))
with transaction.atomic():
    show("located", [(shop.street, point(shop.the_geom)) for shop in Shop.objects.select_for_update().order_by("id").iterator()])
show("by month", [row["n"] for row in Shop.objects.values(month=functions.TruncMonth("opened")).annotate(n=models.Count("*"))])
try:
    value(SQL.overspend)
except OperationalError as error:
    show("refused", error.__cause__.pgcode, value(SQL.used))

show("deleted", owner.delete())
command("flush", interactive=False)
with connection.schema_editor() as editor:
    editor.delete_model(Shop)
print(command("migrate", "auth", "zero"))
