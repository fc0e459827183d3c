"""PostgreSQL's default compression took longer to store a run than projecting it did."""

from django.db import migrations


def compress_with_lz4(apps, schema_editor):
    if schema_editor.connection.vendor != "postgresql":
        return
    with schema_editor.connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_settings "
            "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
        )
        if cursor.fetchone():  # a server can be built without it
            cursor.execute("ALTER TABLE tasks_siteresult ALTER forecast_json SET COMPRESSION lz4")


class Migration(migrations.Migration):
    dependencies = [("tasks", "0001_initial")]
    operations = [migrations.RunPython(compress_with_lz4, migrations.RunPython.noop)]
