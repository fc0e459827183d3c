"""API tokens. Only a digest is stored, so that a copy of the database lets nobody in."""

import hashlib
from typing import Any

from rest_framework.authentication import TokenAuthentication


def token_digest(token: str) -> str:
    """A token is random and long, so it needs no salt and no slow hash."""
    return hashlib.sha256(token.encode()).hexdigest()[:40]


class DigestedTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> Any:
        return super().authenticate_credentials(token_digest(key))
