from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("tasks", "0007_map_background")]

    operations = [
        migrations.AddField(
            model_name="backtest",
            name="with_minima",
            field=models.BooleanField(default=False, help_text="Only a CSV of them reads minima."),
        ),
    ]
