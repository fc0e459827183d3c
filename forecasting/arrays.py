"""Arrays as fields of stored values. As bytes they are stored and read far faster than as lists."""

from base64 import b64decode, b64encode
from typing import Annotated, Any

import numpy as np
from isal import isal_zlib as zlib
from pydantic import PlainSerializer, PlainValidator

from forecasting.stages import CACHE_PREFIX
from forecasting.store import Store, content_key
from forecasting.values import Frozen


def _unpack(value: Any) -> np.ndarray:
    if isinstance(value, np.ndarray):
        return value
    return np.frombuffer(b64decode(value["bytes"]), value["type"]).reshape(value["shape"])


def _pack(array: np.ndarray) -> dict[str, Any]:
    return {"type": array.dtype.str, "shape": array.shape, "bytes": b64encode(array.tobytes())}


Array = Annotated[np.ndarray, PlainValidator(_unpack), PlainSerializer(_pack)]


def put_content(store: Store, kind: str, value: Frozen) -> str:
    """Store a value under the hash of its content, for `get_value`, and return that key."""
    data = value.model_dump_json().encode()
    key = content_key(CACHE_PREFIX + kind, data)
    store[key] = zlib.compress(data, 1)
    return key
