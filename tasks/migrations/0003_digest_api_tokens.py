"""Tokens that were stored as they are go on working, as digests."""

import hashlib

from django.db import migrations


def digest_tokens(apps, schema_editor):
    tokens = apps.get_model("authtoken", "Token").objects
    for key in list(tokens.values_list("key", flat=True)):
        tokens.filter(key=key).update(key=hashlib.sha256(key.encode()).hexdigest()[:40])


class Migration(migrations.Migration):
    dependencies = [
        ("authtoken", "0004_alter_tokenproxy_options"),
        ("tasks", "0002_compress_results_with_lz4"),
    ]
    operations = [migrations.RunPython(digest_tokens, migrations.RunPython.noop)]
