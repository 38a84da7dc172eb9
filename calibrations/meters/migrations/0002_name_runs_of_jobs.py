from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("meters", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="benchrun",
            options={
                "ordering": ["pk"],
                "verbose_name": "run of a job",
                "verbose_name_plural": "runs of jobs",
            },
        ),
        migrations.AlterModelOptions(
            name="historicalbenchrun",
            options={
                "get_latest_by": ("history_date", "history_id"),
                "ordering": ("-history_date", "-history_id"),
                "verbose_name": "historical run of a job",
                "verbose_name_plural": "historical runs of jobs",
            },
        ),
    ]
