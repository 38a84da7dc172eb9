import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import calibrations.outcomes
import flowlab.history.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("files", "0001_initial"),
        ("installations", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalRun",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="entered"
                    ),
                ),
                (
                    "modified_at",
                    models.DateTimeField(
                        db_index=True, default=django.utils.timezone.now, editable=False
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "void_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for voiding"),
                ),
                (
                    "measured_at",
                    models.DateTimeField(
                        blank=True,
                        db_index=True,
                        help_text="Empty means now. The checks in force at this time are used.",
                        validators=[flowlab.history.validators.not_in_future],
                        verbose_name="measured",
                    ),
                ),
                (
                    "tare_kg",
                    models.FloatField(
                        blank=True, help_text="The scale before filling.", verbose_name="tare"
                    ),
                ),
                (
                    "gross_kg",
                    models.FloatField(
                        blank=True, help_text="The scale after filling.", verbose_name="gross"
                    ),
                ),
                ("time_s", models.FloatField(blank=True, verbose_name="filling time")),
                ("temperature_c", models.FloatField(verbose_name="liquid temperature")),
                (
                    "air_density_kg_m3",
                    models.FloatField(
                        blank=True,
                        help_text="Only if it was measured.",
                        null=True,
                        verbose_name="density of air",
                    ),
                ),
                (
                    "air_temperature_c",
                    models.FloatField(blank=True, null=True, verbose_name="air temperature"),
                ),
                (
                    "air_pressure_pa",
                    models.FloatField(
                        blank=True,
                        help_text="In the room, not reduced to sea level.",
                        null=True,
                        verbose_name="air pressure",
                    ),
                ),
                (
                    "air_humidity_rel",
                    models.FloatField(blank=True, null=True, verbose_name="relative humidity"),
                ),
                (
                    "record",
                    models.JSONField(
                        blank=True,
                        help_text="For dynamic weighing, in place of tare, gross and time: times_s and masses_kg, and optionally the window's start_s and end_s.",
                        null=True,
                        verbose_name="mass-time record",
                    ),
                ),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                ("entered", models.JSONField(default=dict, editable=False)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "basis",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="installations.basis",
                        verbose_name="state of the rig",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "installation",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="installations.installation",
                        verbose_name="installation",
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="files.storedfile",
                        verbose_name="original file",
                    ),
                ),
                (
                    "tank",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="installations.tank",
                        verbose_name="tank",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical run",
                "verbose_name_plural": "historical runs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="entered"
                    ),
                ),
                (
                    "modified_at",
                    models.DateTimeField(
                        db_index=True, default=django.utils.timezone.now, editable=False
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "void_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for voiding"),
                ),
                (
                    "measured_at",
                    models.DateTimeField(
                        blank=True,
                        db_index=True,
                        help_text="Empty means now. The checks in force at this time are used.",
                        validators=[flowlab.history.validators.not_in_future],
                        verbose_name="measured",
                    ),
                ),
                (
                    "tare_kg",
                    models.FloatField(
                        blank=True, help_text="The scale before filling.", verbose_name="tare"
                    ),
                ),
                (
                    "gross_kg",
                    models.FloatField(
                        blank=True, help_text="The scale after filling.", verbose_name="gross"
                    ),
                ),
                ("time_s", models.FloatField(blank=True, verbose_name="filling time")),
                ("temperature_c", models.FloatField(verbose_name="liquid temperature")),
                (
                    "air_density_kg_m3",
                    models.FloatField(
                        blank=True,
                        help_text="Only if it was measured.",
                        null=True,
                        verbose_name="density of air",
                    ),
                ),
                (
                    "air_temperature_c",
                    models.FloatField(blank=True, null=True, verbose_name="air temperature"),
                ),
                (
                    "air_pressure_pa",
                    models.FloatField(
                        blank=True,
                        help_text="In the room, not reduced to sea level.",
                        null=True,
                        verbose_name="air pressure",
                    ),
                ),
                (
                    "air_humidity_rel",
                    models.FloatField(blank=True, null=True, verbose_name="relative humidity"),
                ),
                (
                    "record",
                    models.JSONField(
                        blank=True,
                        help_text="For dynamic weighing, in place of tare, gross and time: times_s and masses_kg, and optionally the window's start_s and end_s.",
                        null=True,
                        verbose_name="mass-time record",
                    ),
                ),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                ("entered", models.JSONField(default=dict, editable=False)),
                (
                    "basis",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="installations.basis",
                        verbose_name="state of the rig",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "installation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="installations.installation",
                        verbose_name="installation",
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="files.storedfile",
                        verbose_name="original file",
                    ),
                ),
                (
                    "tank",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="installations.tank",
                        verbose_name="tank",
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
            },
            bases=(calibrations.outcomes.Computed, models.Model),
        ),
        migrations.CreateModel(
            name="Outcome",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("values", models.JSONField(null=True)),
                ("error", models.TextField(blank=True)),
                ("software", models.CharField(max_length=30)),
                ("methods", models.PositiveIntegerField()),
                ("computed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("volume_flow_m3_s", models.FloatField(null=True)),
                ("finding_count", models.PositiveIntegerField(default=0)),
                ("run_version", models.PositiveIntegerField()),
                ("expanded_rel", models.FloatField(null=True)),
                (
                    "installation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="installations.installation",
                    ),
                ),
                (
                    "current_for",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcome",
                        to="runs.run",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outcomes",
                        to="runs.run",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                fields=["installation", "measured_at"], name="runs_run_install_9291bb_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                condition=models.Q(("void_reason__gt", "")), fields=["id"], name="void_runs"
            ),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(
                condition=models.Q(("error__gt", "")),
                fields=["current_for"],
                name="failed_outcomes",
            ),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(fields=["volume_flow_m3_s", "id"], name="outcomes_by_flow"),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(fields=["expanded_rel", "id"], name="outcomes_by_uncertainty"),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(
                fields=["installation", "volume_flow_m3_s", "id"], name="rig_by_flow"
            ),
        ),
        migrations.AddIndex(
            model_name="outcome",
            index=models.Index(
                fields=["installation", "expanded_rel", "id"], name="rig_by_uncertainty"
            ),
        ),
        migrations.AddConstraint(
            model_name="outcome",
            constraint=models.UniqueConstraint(
                fields=("run", "run_version"), name="computed_exactly_once"
            ),
        ),
    ]
