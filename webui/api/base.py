"""What every API view starts from."""

from contextlib import ExitStack
from typing import Any

from rest_framework import exceptions, serializers

from network.audit import acting_as

PAGING = ("page", "page_size")


class Audited:
    """Put first among a view's bases. A token's user is known only once DRF has read the token."""

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as self._acting:
            return super().dispatch(request, *args, **kwargs)  # type: ignore[misc]

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)  # type: ignore[misc]
        self._acting.enter_context(acting_as(request.user, "API"))


def refuse_unknown(request: Any, known: Any) -> None:
    """A misspelt filter would otherwise return every record, as if they all matched."""
    if unknown := sorted(set(request.query_params) - {*known, *PAGING, "format"}):
        raise exceptions.ValidationError({name: ["There is no such filter."] for name in unknown})


class StrictSerializer(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        """A misspelt field would otherwise take its default, unnoticed."""
        values = super().to_internal_value(data)
        if unknown := sorted(set(data) - set(self.fields)):
            raise exceptions.ValidationError(
                {name: ["There is no such field."] for name in unknown}
            )
        return values
