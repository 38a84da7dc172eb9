from django.db import migrations, models

from flowlab.history.relabel import Relabel


class Migration(migrations.Migration):
    dependencies = [
        ("backups", "0001_initial"),
    ]

    operations = [
        Relabel(
            [
                migrations.AlterField(
                    model_name="historicalplan",
                    name="folder",
                    field=models.CharField(
                        blank=True,
                        help_text="The full path of a folder on the server. Another disk or a network drive is safest. Anyone who can read a backup can read all of the lab's data. Leave this empty to use the default folder.",
                        max_length=500,
                        verbose_name="folder",
                    ),
                ),
                migrations.AlterField(
                    model_name="plan",
                    name="folder",
                    field=models.CharField(
                        blank=True,
                        help_text="The full path of a folder on the server. Another disk or a network drive is safest. Anyone who can read a backup can read all of the lab's data. Leave this empty to use the default folder.",
                        max_length=500,
                        verbose_name="folder",
                    ),
                ),
            ]
        )
    ]
