"""What `collectstatic` writes: compressed copies, named by content so that browsers keep them."""

from whitenoise.storage import CompressedManifestStaticFilesStorage  # type: ignore[import-untyped]


class CollectedFiles(CompressedManifestStaticFilesStorage):
    # No file here refers to another, apart from source maps that their packages leave out.
    patterns = ()
