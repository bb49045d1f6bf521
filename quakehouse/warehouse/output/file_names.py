"""File names made from users' names."""

import re
from collections.abc import Iterable


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A stem for each name that is safe in a path and distinct even where the file system ignores case."""
    stems: dict[str, str] = {}
    for name in names:
        stem = base = re.sub(r"[^\w.-]+", "-", name).strip(".-_")[:60] or "unnamed"
        count = 1
        while stem.casefold() in map(str.casefold, stems.values()):
            stem = f"{base}-{(count := count + 1)}"
        stems[name] = stem
    return stems
