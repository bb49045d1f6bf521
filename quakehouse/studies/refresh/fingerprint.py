"""A digest of everything that goes into a run."""

import dataclasses
import hashlib
from collections.abc import Mapping
from datetime import date, timedelta
from enum import Enum
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np
import polars as pl
from pydantic import BaseModel

PLAIN = str | int | float | bytes | date | timedelta | Enum | range | slice | np.generic | None


def fingerprint(value: Any) -> str:
    return _Digests().of(value).hex()[:32]


class _Digests:
    def __init__(self) -> None:
        # Tasks share their large arrays. Keeping each value alive keeps its id from being reused.
        self._known: dict[int, tuple[Any, bytes]] = {}

    def of(self, value: Any) -> bytes:
        if isinstance(value, PLAIN):
            return hashlib.sha256(repr(value).encode()).digest()
        if id(value) not in self._known:
            self._known[id(value)] = value, self._compute(value)
        return self._known[id(value)][1]

    def _compute(self, value: Any) -> bytes:
        if isinstance(value, np.ndarray) and value.dtype != object:
            digest = hashlib.sha256(f"{value.dtype}{value.shape}".encode())
            digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
            return digest.digest()
        return hashlib.sha256(b"".join(map(self.of, [type(value).__name__, *_parts(value)]))).digest()


def _parts(value: Any) -> list[Any]:
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, pl.DataFrame):
        return value.get_columns()
    if isinstance(value, pl.Series):
        if value.dtype == pl.String:
            return [value.name, value.fill_null("\x00").str.join("\x1f").item()]
        return [value.name, value.to_numpy()]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, FunctionType) and value.__closure__ is None:
        return [value.__module__, value.__qualname__]
    if isinstance(value, BaseModel):
        return [value.model_dump()]
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    raise TypeError(f"A task's argument of type {type(value).__name__} has no fingerprint.")
