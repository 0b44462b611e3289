from django.conf import settings
from django.db import models


class PointField(models.Field):
    def db_type(self, connection):
        return "geometry(Point, 4326)"


class Shop(models.Model):
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE)
    street = models.CharField(max_length=80, db_index=True)
    floor = models.PositiveIntegerField(default=0)
    facts = models.JSONField(default=dict)
    opened = models.DateTimeField(auto_now_add=True)
    the_geom = PointField(null=True)

    class Meta:
        db_table = "shops"
        unique_together = [("street", "floor")]
