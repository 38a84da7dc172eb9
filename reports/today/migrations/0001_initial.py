import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("reports", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Reassessment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("methods", models.PositiveIntegerField()),
                ("software", models.CharField(max_length=30)),
                ("compared_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("comparison", models.JSONField()),
                ("effect", models.CharField(max_length=20)),
                ("rank", models.FloatField()),
                ("customer_id", models.BigIntegerField(null=True)),
                ("customer_name", models.TextField(blank=True)),
                (
                    "report",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="reports.report",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("methods", "software", "report"), name="one_reassessment_a_version"
                    )
                ],
            },
        ),
    ]
