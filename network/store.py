"""`forecasting.store` in the database, which is all that the web server and workers share."""

from network.models import Blob


class DatabaseStore:
    def __contains__(self, key: str) -> bool:
        return Blob.objects.filter(pk=key).exists()

    def __getitem__(self, key: str) -> bytes:
        for data in Blob.objects.filter(pk=key).values_list("data", flat=True):
            return bytes(data)
        raise KeyError(key)

    def __setitem__(self, key: str, data: bytes) -> None:
        # Two workers that race to one key have the same bytes for it.
        Blob.objects.bulk_create([Blob(key=key, data=data)], ignore_conflicts=True)
