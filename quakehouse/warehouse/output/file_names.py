"""File names made from users' names."""

import re
from collections.abc import Iterable
from unicodedata import normalize

# Windows takes these for devices, whatever ending follows.
DEVICE = re.compile(r"(?i)^(con|prn|aux|nul|(com|lpt)[0-9¹²³])(?=\.|$)")


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A stem for each name that is safe in a path and distinct on the disks of Linux, macOS and Windows."""
    stems: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[^\w.-]+", "-", normalize("NFC", name)).strip(".-_")[:60].rstrip(".")
        stem = base = DEVICE.sub(r"\1_", plain) or "unnamed"
        count = 1
        while folded(stem) in map(folded, stems.values()):
            stem = f"{base}-{(count := count + 1)}"
        stems[name] = stem
    return stems


def folded(name: str) -> str:
    """Names that fold alike are one file on some disk."""
    return normalize("NFD", name).casefold().rstrip(". ")
