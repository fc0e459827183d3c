"""Previewing or importing an upload. A preview is the whole import, taken back at the end."""

from forecasting.errors import ZonecastError
from network.audit import acting_as
from network.importing import ImportOptions, try_import
from network.importing.uploads import sources_of
from network.models.imports import Import
from tasks.kinds import Commit, JobKind
from tasks.models import Job


def finish(job: Job, commit: Commit) -> None:
    with commit():
        upload = Import.objects.filter(job_id=job.pk, status=Import.Status.WAITING).first()
        if not upload:
            raise ZonecastError("The upload has been discarded.")
        options = ImportOptions(**upload.options, dry_run=job.arguments["preview"])
        with acting_as(job.created_by, upload.origin):
            summary, problems = try_import(sources_of(upload), options, upload=upload)
        if problems or options.dry_run:
            Import.objects.filter(pk=upload.pk).update(summary_json=summary.model_dump_json())
        else:
            upload.parts.all().delete()


KIND = JobKind(finish=finish, finishing="Reading the files")
