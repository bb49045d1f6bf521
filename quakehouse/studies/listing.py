"""`study`: lists presets and stored studies, shows one, or starts a study file."""

import os
from pathlib import Path

from quakehouse.errors import InputError
from quakehouse.studies.definition.sources import StudySource, find_study, preset_descriptions, stored_studies
from quakehouse.warehouse.output.atomic import writing
from quakehouse.warehouse.output.plain_text import printable
from quakehouse.warehouse.storage.store_file import StoreFile


def describe_studies(store_file: StoreFile, name: str | None, new: str | os.PathLike[str] | None) -> str:
    if new is not None:
        return _start_file(Path(new), find_study(name, _stored(store_file)).definition if name else None)
    if name is not None:
        return find_study(name, _stored(store_file)).definition.rstrip()
    lines = [
        "Presets:",
        *(f"  {preset:<16} {description}" for preset, description in preset_descriptions().items()),
    ]
    if stored := _stored(store_file):
        lines += ["", "In the store:"]
        lines += [printable(f"  {study:<16} on catalog {source.catalog}") for study, source in stored.items()]
    return "\n".join(lines)


def _stored(store_file: StoreFile) -> dict[str, StudySource]:
    if not store_file.exists():
        return {}
    with store_file.read() as connection:
        return stored_studies(connection)


def _start_file(path: Path, definition: str | None) -> str:
    from quakehouse.studies.analyses.registry import study_model
    from quakehouse.studies.definition.template import starter_study

    if path.expanduser().exists():
        raise InputError(f"{path} exists already; name a new file.")
    with writing(path) as draft:
        draft.write_text(definition or starter_study(study_model(), path.stem), encoding="utf-8")
    return f"Wrote {path}. Edit it, then run `quakehouse refresh {path}`."
