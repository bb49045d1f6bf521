"""Where a study's TOML comes from: a file, a preset, the store, a mapping, or a catalog's default."""

import codecs
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w
from duckdb import DuckDBPyConnection

from quakehouse.errors import InputError, StudyError, suggest
from quakehouse.warehouse.catalogs.names import catalog_names

PRESET_FOLDER = Path(__file__).parents[2] / "data" / "presets"
MAX_STUDY_BYTES = 4 << 20
CATALOG_ENDINGS = (".csv", ".gz", ".zip", ".xml", ".json", ".geojson", ".parquet", ".xlsx")

StudyArgument = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class StudySource:
    label: str  # What to call it in a message.
    definition: str
    catalog: str | None = None  # The catalog that it was stored with, or that the caller chose.
    is_routine: bool = False  # Not asked for by name, so a problem skips it and doesn't stop the others.


def presets() -> dict[str, str]:
    return {path.stem: path.read_text(encoding="utf-8") for path in sorted(PRESET_FOLDER.glob("*.toml"))}


def preset_descriptions() -> dict[str, str]:
    return {name: tomllib.loads(text).get("description", "") for name, text in presets().items()}


def stored_studies(connection: DuckDBPyConnection) -> dict[str, StudySource]:
    """Every stored study, and the default study of each catalog that has no study of its name."""
    sources = {
        name: StudySource(f"Study {name!r}", tomli_w.dumps({"name": name, "catalog": name}), name)
        for name in catalog_names(connection)
    }
    for name, catalog, definition in connection.execute(
        "SELECT study, catalog, definition FROM studies"
    ).fetchall():
        sources[name] = StudySource(f"Study {name!r}", definition, catalog)
    return dict(sorted(sources.items()))


def require_study(connection: DuckDBPyConnection, study: str) -> str:
    """The catalog of a stored study."""
    known = dict(connection.execute("SELECT study, catalog FROM studies ORDER BY study").fetchall())
    if study not in known:
        raise InputError(f"The store has no study {study!r}; {suggest(study, known)}")
    return known[study]


def find_study(argument: StudyArgument, stored: Mapping[str, StudySource]) -> StudySource:
    """A name means a .toml file first, then a stored study, a preset, and any other file."""
    if isinstance(argument, Mapping):
        try:
            return StudySource("The study", tomli_w.dumps(argument))
        except TypeError as error:
            raise StudyError(f"The study holds a value that TOML can't: {error}; leave it out.") from error
    name = os.fspath(argument)
    is_file = os.path.isfile(name)  # noqa: PTH113 - Path.is_file raises on an over-long name.
    if not (is_file and name.lower().endswith(".toml")):
        if name in stored:
            return stored[name]
        if name in presets():
            return StudySource(f"Preset {name!r}", presets()[name])
    if not is_file:
        cure = "check the path." if name.endswith(".toml") else suggest(name, [*stored, *presets()])
        raise StudyError(f"There is no study file, stored study or preset {name!r}; {cure}")
    if Path(name).suffix.lower() in CATALOG_ENDINGS:
        raise StudyError(f"{name} looks like a catalog, not a study; add it with `quakehouse ingest`.")
    return StudySource(name, _read_text(Path(name)))


def _read_text(path: Path) -> str:
    """Takes what editors on any system save: a byte-order mark, UTF-16, and any line ends."""
    try:
        if path.stat().st_size > MAX_STUDY_BYTES:
            raise StudyError(
                f"{path} is too large to be a study file; to add a catalog, use `quakehouse ingest`."
            )
        content = path.read_bytes()
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except OSError as error:
        raise StudyError(f"Can't read {path} ({error.strerror}); check its permissions.") from error
    except UnicodeDecodeError as error:
        raise StudyError(f"{path} is not UTF-8 text; save it as UTF-8.") from error
    return text.replace("\r\n", "\n").replace("\r", "\n")
