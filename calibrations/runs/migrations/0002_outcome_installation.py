from django.db import migrations, models


def copy_installations(apps, schema_editor):
    runs = apps.get_model("runs", "Run").objects.filter(pk=models.OuterRef("run"))
    apps.get_model("runs", "Outcome").objects.update(
        installation=models.Subquery(runs.values("installation"))
    )
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


def rig(**more):
    return models.ForeignKey(
        "installations.installation", models.PROTECT, related_name="+", db_index=False, **more
    )


class Migration(migrations.Migration):
    dependencies = [("runs", "0001_initial")]
    operations = [
        migrations.AlterField("outcome", "finding_count", models.PositiveIntegerField(default=0)),
        migrations.AddField("outcome", "installation", rig(null=True)),
        migrations.RunPython(copy_installations),
        migrations.AlterField("outcome", "installation", rig()),
        migrations.AddIndex(
            "outcome",
            models.Index(fields=["installation", "volume_flow_m3_s", "id"], name="rig_by_flow"),
        ),
        migrations.AddIndex(
            "outcome",
            models.Index(fields=["installation", "expanded_rel", "id"], name="rig_by_uncertainty"),
        ),
    ]
