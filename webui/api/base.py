"""What every API view starts from."""

from contextlib import ExitStack
from typing import Any

from network.audit import acting_as


class Audited:
    """Put first among a view's bases. A token's user is known only once DRF has read the token."""

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as self._acting:
            return super().dispatch(request, *args, **kwargs)  # type: ignore[misc]

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)  # type: ignore[misc]
        self._acting.enter_context(acting_as(request.user, "API"))
