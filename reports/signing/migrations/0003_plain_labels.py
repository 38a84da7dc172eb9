import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from flowlab.history.relabel import Relabel


class Migration(migrations.Migration):
    dependencies = [
        ("signing", "0002_revocations_and_tokens"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        Relabel(
            [
                migrations.AlterField(
                    model_name="historicalowncertificate",
                    name="holder",
                    field=models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Leave this empty if all supervisors use the certificate, as the lab's seal.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="supervisor who signs with it",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalowncertificate",
                    name="token_label",
                    field=models.CharField(
                        blank=True, editable=False, max_length=32, verbose_name="hardware token"
                    ),
                ),
                migrations.AlterField(
                    model_name="owncertificate",
                    name="holder",
                    field=models.ForeignKey(
                        blank=True,
                        help_text="Leave this empty if all supervisors use the certificate, as the lab's seal.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="supervisor who signs with it",
                    ),
                ),
                migrations.AlterField(
                    model_name="owncertificate",
                    name="token_label",
                    field=models.CharField(
                        blank=True, editable=False, max_length=32, verbose_name="hardware token"
                    ),
                ),
            ]
        )
    ]
