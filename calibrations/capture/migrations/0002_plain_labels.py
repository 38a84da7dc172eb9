import django.db.models.deletion
from django.db import migrations, models

from flowlab.history.relabel import Relabel


class Migration(migrations.Migration):
    dependencies = [
        ("capture", "0001_initial"),
        ("installations", "0003_other_references"),
    ]

    operations = [
        Relabel(
            [
                migrations.AlterField(
                    model_name="historicalstation",
                    name="installation",
                    field=models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="installations.installation",
                        verbose_name="rig",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalstation",
                    name="prefix",
                    field=models.CharField(
                        editable=False, max_length=12, verbose_name="first characters of the token"
                    ),
                ),
                migrations.AlterField(
                    model_name="station",
                    name="installation",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="installations.installation",
                        verbose_name="rig",
                    ),
                ),
                migrations.AlterField(
                    model_name="station",
                    name="prefix",
                    field=models.CharField(
                        editable=False, max_length=12, verbose_name="first characters of the token"
                    ),
                ),
            ]
        )
    ]
