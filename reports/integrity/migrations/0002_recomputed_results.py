from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("integrity", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="audit",
            name="affected",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="audit",
            name="installation_faults",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="audit",
            name="numbers",
            field=models.PositiveBigIntegerField(null=True),
        ),
    ]
