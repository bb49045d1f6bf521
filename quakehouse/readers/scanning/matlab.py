"""The matrices of a MATLAB file of version 4 to 7.

SciPy's reader is not used, as one damaged byte can crash the process, and it unpacks without a limit.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quakehouse.errors import InputError
from quakehouse.readers.limits import unpacked_limit
from quakehouse.readers.scanning.sources import too_large

NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
VERSION_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
MATRIX, COMPRESSED = 14, 15
NUMBER_CLASSES, OBJECT_CLASS = range(6, 16), 17


class Variable(NamedTuple):
    name: str
    matrix: np.ndarray | None = None
    object_class: str | None = None


def is_matlab(head: bytes) -> bool:
    return (head.startswith(b"MATLAB ") and b"MAT-file" in head[:30]) or _version_4_order(head) is not None


def variables(content: bytes) -> list[Variable]:
    try:
        if order := _version_4_order(content):
            return list(_version_4(content, order))
        return list(_version_5(content, {b"IM": "<", b"MI": ">"}[content[126:128]]))
    except (struct.error, zlib.error, ValueError, LookupError) as error:
        raise InputError(
            "it is a MATLAB file that is cut short or damaged; save or copy it again."
        ) from error


def _version_4_order(head: bytes) -> str | None:
    """That version has no mark, but starts with five small integers and a name."""
    for order, machine in (("<", 0), (">", 1)) if len(head) > 22 else ():
        kind, _, _, is_complex, length = struct.unpack_from(f"{order}5I", head)
        is_sound = kind // 100 == 10 * machine and is_complex < 2 and 1 < length <= 64
        if is_sound and head[20:21].isalpha() and head[19 + length : 20 + length] == b"\0":
            return order
    return None


def _version_4(content: bytes, order: str) -> Iterator[Variable]:
    at = 0
    while at < len(content):
        kind, rows, columns, is_complex, length = struct.unpack_from(f"{order}5I", content, at)
        name, at = content[at + 20 : at + 19 + length].decode("latin-1"), at + 20 + length
        cell = np.dtype(order + VERSION_4_TYPES[kind // 10 % 10])
        size = rows * columns * cell.itemsize
        matrix = np.frombuffer(content[at : at + size], cell).reshape(columns, rows).T
        yield Variable(name, matrix if kind % 10 == 0 else None)
        at += size * (1 + bool(is_complex))


def _version_5(content: bytes, order: str) -> Iterator[Variable]:
    limit = left = unpacked_limit(len(content))
    for kind, body in _elements(memoryview(content)[128:], order):
        if kind == COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, left + 1)
            if (left := left - len(unpacked)) < 0:
                raise too_large(limit)
            [(kind, body)] = _elements(memoryview(unpacked), order)
        if kind == MATRIX and body:
            yield _variable(body, order)


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}2I", content, at)
        if kind >> 16:  # Up to four bytes share their eight with the tag.
            yield kind & 0xFFFF, content[at + 4 : at + 4 + (kind >> 16)]
            size = 0
        elif not kind or at + 8 + size > len(content):
            raise ValueError("an element runs past the end")
        else:
            yield kind, content[at + 8 : at + 8 + size]
        at += 8 + size + (-size % 8 if kind != COMPRESSED else 0)


def _variable(content: memoryview, order: str) -> Variable:
    parts = [part for part, _ in zip(_elements(content, order), range(4), strict=False)]
    kind = struct.unpack_from(f"{order}I", parts[0][1])[0] & 0xFF
    if kind == OBJECT_CLASS:
        return Variable(_name(parts[1][1]), object_class=_name(parts[3][1]))
    shape = np.frombuffer(parts[1][1], f"{order}u4")
    if kind not in NUMBER_CLASSES or len(shape) != 2:
        return Variable(_name(parts[2][1]))
    cells = np.frombuffer(parts[3][1], order + NUMBER_TYPES[parts[3][0]])
    return Variable(_name(parts[2][1]), cells.reshape(shape[::-1]).T)


def _name(content: memoryview) -> str:
    return bytes(content[:64]).decode("latin-1")
