"""What a format gives to the registry."""

from collections.abc import Callable
from dataclasses import dataclass

from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.scanning.sources import Source


@dataclass(frozen=True)
class Format:
    name: str
    detect: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions], Table]
