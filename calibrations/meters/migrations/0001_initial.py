import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import calibrations.meters.outputs


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("files", "0001_initial"),
        ("installations", "0001_initial"),
        ("runs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CalibrationJob",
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
                    "order",
                    models.CharField(blank=True, max_length=100, verbose_name="order number"),
                ),
                (
                    "procedure",
                    models.CharField(
                        blank=True,
                        help_text="Its name and version.",
                        max_length=200,
                        verbose_name="the lab's procedure",
                    ),
                ),
                (
                    "start_stop",
                    models.CharField(
                        choices=[
                            ("flying", "Flying start and stop"),
                            ("standing", "Standing start and stop"),
                        ],
                        default="flying",
                        max_length=10,
                        verbose_name="method",
                    ),
                ),
                (
                    "ambient_temperature_c",
                    models.FloatField(blank=True, null=True, verbose_name="room temperature"),
                ),
                (
                    "ambient_humidity_rel",
                    models.FloatField(blank=True, null=True, verbose_name="relative humidity"),
                ),
                (
                    "compressibility_per_pa",
                    models.FloatField(
                        blank=True,
                        help_text="Only for a liquid other than water, with a pressure read at the meter.",
                        null=True,
                        verbose_name="compressibility of the liquid",
                    ),
                ),
                (
                    "conditions",
                    models.TextField(
                        blank=True,
                        help_text="Straight lengths, orientation, supply. Printed on the certificates.",
                        max_length=2000,
                        verbose_name="mounting and other conditions",
                    ),
                ),
                ("plan", models.JSONField(blank=True, default=list, verbose_name="flow points")),
                (
                    "flow_unit",
                    models.CharField(default="m³/h", max_length=20, verbose_name="unit of flow"),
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
                        related_name="+",
                        to="installations.installation",
                        verbose_name="installation",
                    ),
                ),
            ],
            options={
                "verbose_name": "calibration job",
            },
        ),
        migrations.CreateModel(
            name="BenchRun",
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
                ("planned_m3_s", models.FloatField(verbose_name="flow point")),
                (
                    "stage",
                    models.CharField(
                        choices=[("as-found", "As found"), ("as-left", "As left")],
                        default="as-found",
                        max_length=10,
                        verbose_name="stage",
                    ),
                ),
                (
                    "meter_temperature_c",
                    models.FloatField(
                        blank=True,
                        help_text="Only if it differs from the run's. Give it corrected.",
                        null=True,
                        verbose_name="temperature at the meters",
                    ),
                ),
                (
                    "meter_gauge_pressure_pa",
                    models.FloatField(
                        blank=True, null=True, verbose_name="gauge pressure at the meters"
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
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="on_bench",
                        to="runs.run",
                        verbose_name="run",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="meters.calibrationjob",
                        verbose_name="job",
                    ),
                ),
            ],
            options={
                "verbose_name": "run of a job",
                "verbose_name_plural": "runs of jobs",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Capability",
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
                    "measures",
                    models.CharField(
                        choices=[
                            ("volume", "Volume and volume flow"),
                            ("mass", "Mass and mass flow"),
                        ],
                        default="volume",
                        max_length=10,
                        verbose_name="quantity",
                    ),
                ),
                ("from_m3_s", models.FloatField(verbose_name="from the flow")),
                ("to_m3_s", models.FloatField(verbose_name="to the flow")),
                (
                    "expanded_rel",
                    models.FloatField(
                        help_text="No certificate states a smaller combined uncertainty in this range.",
                        verbose_name="CMC",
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
                        related_name="+",
                        to="installations.installation",
                        verbose_name="installation",
                    ),
                ),
            ],
            options={
                "verbose_name": "CMC",
            },
        ),
        migrations.CreateModel(
            name="Customer",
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
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.TextField(max_length=500, verbose_name="address")),
                (
                    "contact",
                    models.CharField(blank=True, max_length=200, verbose_name="contact person"),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                ("phone", models.CharField(blank=True, max_length=50, verbose_name="telephone")),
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
            ],
            options={
                "verbose_name": "customer",
            },
        ),
        migrations.CreateModel(
            name="HistoricalBenchRun",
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
                ("planned_m3_s", models.FloatField(verbose_name="flow point")),
                (
                    "stage",
                    models.CharField(
                        choices=[("as-found", "As found"), ("as-left", "As left")],
                        default="as-found",
                        max_length=10,
                        verbose_name="stage",
                    ),
                ),
                (
                    "meter_temperature_c",
                    models.FloatField(
                        blank=True,
                        help_text="Only if it differs from the run's. Give it corrected.",
                        null=True,
                        verbose_name="temperature at the meters",
                    ),
                ),
                (
                    "meter_gauge_pressure_pa",
                    models.FloatField(
                        blank=True, null=True, verbose_name="gauge pressure at the meters"
                    ),
                ),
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
                    "job",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="meters.calibrationjob",
                        verbose_name="job",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="runs.run",
                        verbose_name="run",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical run of a job",
                "verbose_name_plural": "historical runs of jobs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCalibrationJob",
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
                    "order",
                    models.CharField(blank=True, max_length=100, verbose_name="order number"),
                ),
                (
                    "procedure",
                    models.CharField(
                        blank=True,
                        help_text="Its name and version.",
                        max_length=200,
                        verbose_name="the lab's procedure",
                    ),
                ),
                (
                    "start_stop",
                    models.CharField(
                        choices=[
                            ("flying", "Flying start and stop"),
                            ("standing", "Standing start and stop"),
                        ],
                        default="flying",
                        max_length=10,
                        verbose_name="method",
                    ),
                ),
                (
                    "ambient_temperature_c",
                    models.FloatField(blank=True, null=True, verbose_name="room temperature"),
                ),
                (
                    "ambient_humidity_rel",
                    models.FloatField(blank=True, null=True, verbose_name="relative humidity"),
                ),
                (
                    "compressibility_per_pa",
                    models.FloatField(
                        blank=True,
                        help_text="Only for a liquid other than water, with a pressure read at the meter.",
                        null=True,
                        verbose_name="compressibility of the liquid",
                    ),
                ),
                (
                    "conditions",
                    models.TextField(
                        blank=True,
                        help_text="Straight lengths, orientation, supply. Printed on the certificates.",
                        max_length=2000,
                        verbose_name="mounting and other conditions",
                    ),
                ),
                ("plan", models.JSONField(blank=True, default=list, verbose_name="flow points")),
                (
                    "flow_unit",
                    models.CharField(default="m³/h", max_length=20, verbose_name="unit of flow"),
                ),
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
            ],
            options={
                "verbose_name": "historical calibration job",
                "verbose_name_plural": "historical calibration jobs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCapability",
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
                    "measures",
                    models.CharField(
                        choices=[
                            ("volume", "Volume and volume flow"),
                            ("mass", "Mass and mass flow"),
                        ],
                        default="volume",
                        max_length=10,
                        verbose_name="quantity",
                    ),
                ),
                ("from_m3_s", models.FloatField(verbose_name="from the flow")),
                ("to_m3_s", models.FloatField(verbose_name="to the flow")),
                (
                    "expanded_rel",
                    models.FloatField(
                        help_text="No certificate states a smaller combined uncertainty in this range.",
                        verbose_name="CMC",
                    ),
                ),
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
            ],
            options={
                "verbose_name": "historical CMC",
                "verbose_name_plural": "historical CMCs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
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
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.TextField(max_length=500, verbose_name="address")),
                (
                    "contact",
                    models.CharField(blank=True, max_length=200, verbose_name="contact person"),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                ("phone", models.CharField(blank=True, max_length=50, verbose_name="telephone")),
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
            ],
            options={
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMeter",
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
                ("maker", models.CharField(max_length=100, verbose_name="maker")),
                ("model", models.CharField(max_length=100, verbose_name="model")),
                (
                    "serial",
                    models.CharField(db_index=True, max_length=100, verbose_name="serial number"),
                ),
                (
                    "description",
                    models.CharField(
                        blank=True,
                        help_text="Such as: turbine, DN 50.",
                        max_length=200,
                        verbose_name="type and size",
                    ),
                ),
                (
                    "tag",
                    models.CharField(blank=True, max_length=100, verbose_name="customer's own tag"),
                ),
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
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="meters.customer",
                        verbose_name="customer",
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
            ],
            options={
                "verbose_name": "historical meter",
                "verbose_name_plural": "historical meters",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Meter",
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
                ("maker", models.CharField(max_length=100, verbose_name="maker")),
                ("model", models.CharField(max_length=100, verbose_name="model")),
                (
                    "serial",
                    models.CharField(db_index=True, max_length=100, verbose_name="serial number"),
                ),
                (
                    "description",
                    models.CharField(
                        blank=True,
                        help_text="Such as: turbine, DN 50.",
                        max_length=200,
                        verbose_name="type and size",
                    ),
                ),
                (
                    "tag",
                    models.CharField(blank=True, max_length=100, verbose_name="customer's own tag"),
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
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
                        to="meters.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter",
            },
        ),
        migrations.CreateModel(
            name="HistoricalMeterCalibration",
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
                ("received_on", models.DateField(verbose_name="received on")),
                (
                    "condition",
                    models.CharField(
                        help_text="Such as: clean, seals intact.",
                        max_length=300,
                        verbose_name="condition on receipt",
                    ),
                ),
                (
                    "output",
                    models.CharField(
                        choices=calibrations.meters.outputs.choices,
                        max_length=20,
                        verbose_name="read by",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Of its readings, whatever a log's header says; for pulses, of the K-factor.",
                        max_length=20,
                        verbose_name="unit",
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        blank=True,
                        help_text="If the signal is logged: its heading in the file, or a part such as 103.",
                        max_length=100,
                        verbose_name="logger's column",
                    ),
                ),
                (
                    "resolution_m3",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_kg",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_m3_s",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_kg_s",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_a",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "nominal_k_per_m3",
                    models.FloatField(
                        blank=True,
                        help_text="With it, errors are stated too.",
                        null=True,
                        verbose_name="nominal K-factor",
                    ),
                ),
                (
                    "nominal_k_per_kg",
                    models.FloatField(
                        blank=True,
                        help_text="With it, errors are stated too.",
                        null=True,
                        verbose_name="nominal K-factor",
                    ),
                ),
                (
                    "flow_at_4_ma_m3_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 4 mA"),
                ),
                (
                    "flow_at_20_ma_m3_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 20 mA"),
                ),
                (
                    "flow_at_4_ma_kg_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 4 mA"),
                ),
                (
                    "flow_at_20_ma_kg_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 20 mA"),
                ),
                (
                    "readout_expanded_rel",
                    models.FloatField(
                        blank=True,
                        help_text="U (k = 2) of the lab's counter, ammeter or logger, relative to the flow.",
                        null=True,
                        verbose_name="uncertainty of the readout",
                    ),
                ),
                (
                    "pooled_std_rel",
                    models.FloatField(
                        blank=True,
                        help_text="A standard deviation, for flows with a single run.",
                        null=True,
                        verbose_name="repeatability known from earlier work",
                    ),
                ),
                (
                    "pooled_dof",
                    models.FloatField(blank=True, null=True, verbose_name="its degrees of freedom"),
                ),
                (
                    "degree",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (0, "0"),
                            (1, "1"),
                            (2, "2"),
                            (3, "3"),
                            (4, "4"),
                            (5, "5"),
                            (6, "6"),
                        ],
                        help_text="Leave empty for the lowest that the runs support.",
                        null=True,
                        verbose_name="degree of the fitted curve",
                    ),
                ),
                (
                    "adjustment",
                    models.TextField(
                        blank=True,
                        help_text="What was done between the runs as found and as left.",
                        max_length=1000,
                        verbose_name="adjustment or repair",
                    ),
                ),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="A certificate names an interval only if the customer has asked.",
                        null=True,
                        verbose_name="interval that the customer asks for (months)",
                    ),
                ),
                (
                    "specification",
                    models.CharField(
                        blank=True,
                        help_text="Where the limits come from, as the certificate is to name it.",
                        max_length=200,
                        verbose_name="specification",
                    ),
                ),
                (
                    "limits",
                    models.JSONField(blank=True, default=list, verbose_name="limits of error"),
                ),
                (
                    "rule",
                    models.CharField(
                        choices=[
                            ("simple", "Simple acceptance"),
                            ("guard-band", "Guard band of U"),
                            ("non-binary", "Guard band of U, with conditional verdicts"),
                        ],
                        default="simple",
                        max_length=12,
                        verbose_name="decision rule",
                    ),
                ),
                (
                    "judged_with",
                    models.CharField(
                        choices=[
                            ("single", "That of a single run, as ISO 5168 advises"),
                            ("mean", "That of the mean"),
                        ],
                        default="single",
                        max_length=10,
                        verbose_name="uncertainty in the decision",
                    ),
                ),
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
                    "job",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="meters.calibrationjob",
                        verbose_name="job",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="meters.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical meter calibration",
                "verbose_name_plural": "historical meter calibrations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="MeterCalibration",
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
                ("received_on", models.DateField(verbose_name="received on")),
                (
                    "condition",
                    models.CharField(
                        help_text="Such as: clean, seals intact.",
                        max_length=300,
                        verbose_name="condition on receipt",
                    ),
                ),
                (
                    "output",
                    models.CharField(
                        choices=calibrations.meters.outputs.choices,
                        max_length=20,
                        verbose_name="read by",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Of its readings, whatever a log's header says; for pulses, of the K-factor.",
                        max_length=20,
                        verbose_name="unit",
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        blank=True,
                        help_text="If the signal is logged: its heading in the file, or a part such as 103.",
                        max_length=100,
                        verbose_name="logger's column",
                    ),
                ),
                (
                    "resolution_m3",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_kg",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_m3_s",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_kg_s",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "resolution_a",
                    models.FloatField(blank=True, null=True, verbose_name="resolution"),
                ),
                (
                    "nominal_k_per_m3",
                    models.FloatField(
                        blank=True,
                        help_text="With it, errors are stated too.",
                        null=True,
                        verbose_name="nominal K-factor",
                    ),
                ),
                (
                    "nominal_k_per_kg",
                    models.FloatField(
                        blank=True,
                        help_text="With it, errors are stated too.",
                        null=True,
                        verbose_name="nominal K-factor",
                    ),
                ),
                (
                    "flow_at_4_ma_m3_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 4 mA"),
                ),
                (
                    "flow_at_20_ma_m3_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 20 mA"),
                ),
                (
                    "flow_at_4_ma_kg_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 4 mA"),
                ),
                (
                    "flow_at_20_ma_kg_s",
                    models.FloatField(blank=True, null=True, verbose_name="flow at 20 mA"),
                ),
                (
                    "readout_expanded_rel",
                    models.FloatField(
                        blank=True,
                        help_text="U (k = 2) of the lab's counter, ammeter or logger, relative to the flow.",
                        null=True,
                        verbose_name="uncertainty of the readout",
                    ),
                ),
                (
                    "pooled_std_rel",
                    models.FloatField(
                        blank=True,
                        help_text="A standard deviation, for flows with a single run.",
                        null=True,
                        verbose_name="repeatability known from earlier work",
                    ),
                ),
                (
                    "pooled_dof",
                    models.FloatField(blank=True, null=True, verbose_name="its degrees of freedom"),
                ),
                (
                    "degree",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (0, "0"),
                            (1, "1"),
                            (2, "2"),
                            (3, "3"),
                            (4, "4"),
                            (5, "5"),
                            (6, "6"),
                        ],
                        help_text="Leave empty for the lowest that the runs support.",
                        null=True,
                        verbose_name="degree of the fitted curve",
                    ),
                ),
                (
                    "adjustment",
                    models.TextField(
                        blank=True,
                        help_text="What was done between the runs as found and as left.",
                        max_length=1000,
                        verbose_name="adjustment or repair",
                    ),
                ),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="A certificate names an interval only if the customer has asked.",
                        null=True,
                        verbose_name="interval that the customer asks for (months)",
                    ),
                ),
                (
                    "specification",
                    models.CharField(
                        blank=True,
                        help_text="Where the limits come from, as the certificate is to name it.",
                        max_length=200,
                        verbose_name="specification",
                    ),
                ),
                (
                    "limits",
                    models.JSONField(blank=True, default=list, verbose_name="limits of error"),
                ),
                (
                    "rule",
                    models.CharField(
                        choices=[
                            ("simple", "Simple acceptance"),
                            ("guard-band", "Guard band of U"),
                            ("non-binary", "Guard band of U, with conditional verdicts"),
                        ],
                        default="simple",
                        max_length=12,
                        verbose_name="decision rule",
                    ),
                ),
                (
                    "judged_with",
                    models.CharField(
                        choices=[
                            ("single", "That of a single run, as ISO 5168 advises"),
                            ("mean", "That of the mean"),
                        ],
                        default="single",
                        max_length=10,
                        verbose_name="uncertainty in the decision",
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
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calibrations",
                        to="meters.calibrationjob",
                        verbose_name="job",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calibrations",
                        to="meters.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter calibration",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalMeterReading",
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
                ("values", models.JSONField(blank=True, default=dict, verbose_name="reading")),
                ("entered", models.JSONField(default=dict, editable=False)),
                ("log", models.JSONField(editable=False, null=True, verbose_name="log")),
                (
                    "log_start_s",
                    models.FloatField(
                        blank=True,
                        help_text="After its first sample. Leave empty if the log is of the diversion alone.",
                        null=True,
                        verbose_name="start of the diversion in the log",
                    ),
                ),
                (
                    "exclusion",
                    models.TextField(
                        blank=True, editable=False, verbose_name="reason for excluding it"
                    ),
                ),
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
                    "bench_run",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="meters.benchrun",
                        verbose_name="run",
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
                    "calibration",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="meters.metercalibration",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical meter reading",
                "verbose_name_plural": "historical meter readings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalComparison",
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
                    "laboratory",
                    models.CharField(max_length=200, verbose_name="the other laboratory"),
                ),
                (
                    "reference",
                    models.CharField(blank=True, max_length=100, verbose_name="its certificate"),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[("as-found", "As found"), ("as-left", "As left")],
                        default="as-found",
                        max_length=10,
                        verbose_name="compare with our results",
                    ),
                ),
                ("rows", models.JSONField(blank=True, default=list, verbose_name="its results")),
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
                    "calibration",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="meters.metercalibration",
                        verbose_name="calibration",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical comparison",
                "verbose_name_plural": "historical comparisons",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Comparison",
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
                    "laboratory",
                    models.CharField(max_length=200, verbose_name="the other laboratory"),
                ),
                (
                    "reference",
                    models.CharField(blank=True, max_length=100, verbose_name="its certificate"),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[("as-found", "As found"), ("as-left", "As left")],
                        default="as-found",
                        max_length=10,
                        verbose_name="compare with our results",
                    ),
                ),
                ("rows", models.JSONField(blank=True, default=list, verbose_name="its results")),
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
                    "calibration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="comparisons",
                        to="meters.metercalibration",
                        verbose_name="calibration",
                    ),
                ),
            ],
            options={
                "verbose_name": "comparison",
            },
        ),
        migrations.CreateModel(
            name="MeterReading",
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
                ("values", models.JSONField(blank=True, default=dict, verbose_name="reading")),
                ("entered", models.JSONField(default=dict, editable=False)),
                ("log", models.JSONField(editable=False, null=True, verbose_name="log")),
                (
                    "log_start_s",
                    models.FloatField(
                        blank=True,
                        help_text="After its first sample. Leave empty if the log is of the diversion alone.",
                        null=True,
                        verbose_name="start of the diversion in the log",
                    ),
                ),
                (
                    "exclusion",
                    models.TextField(
                        blank=True, editable=False, verbose_name="reason for excluding it"
                    ),
                ),
                (
                    "bench_run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="meters.benchrun",
                        verbose_name="run",
                    ),
                ),
                (
                    "calibration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="meters.metercalibration",
                        verbose_name="meter",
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
            ],
            options={
                "verbose_name": "meter reading",
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="metercalibration",
            constraint=models.UniqueConstraint(
                condition=models.Q(("void_reason", "")),
                fields=("job", "meter"),
                name="meter_once_in_a_job",
                violation_error_message="This meter is already in the job.",
            ),
        ),
        migrations.AddConstraint(
            model_name="meterreading",
            constraint=models.UniqueConstraint(
                fields=("bench_run", "calibration"),
                name="one_reading_a_run",
                violation_error_message="This meter has a reading in this run. Correct that.",
            ),
        ),
    ]
