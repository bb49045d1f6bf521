"""`export`: the whole store as Parquet, a selection in a catalog format, or forecasts for CSEP."""

import os
from pathlib import Path

from quakehouse.errors import InputError, suggest
from quakehouse.export.archive import export_store
from quakehouse.export.catalog_formats import FORMATS
from quakehouse.export.csep import export_forecasts
from quakehouse.export.selections import export_selections
from quakehouse.warehouse.storage.store_file import StoreFile


def export(
    store_file: StoreFile,
    destination: str | os.PathLike[str],
    *,
    format: str | None = None,
    catalog: str | None = None,
    study: str | None = None,
    decluster: str | None = None,
    query: str | None = None,
) -> list[Path]:
    path = Path(destination).expanduser()
    by_ending = (
        name for name, known in FORMATS.items() if path.suffix.lower() in known.endings and not path.is_dir()
    )
    format = format or next(by_ending, None)
    if format not in (None, "csep", *FORMATS):
        raise InputError(f"There is no export format {format!r}; {suggest(str(format), [*FORMATS, 'csep'])}")
    is_selection = any(option is not None for option in (catalog, study, decluster, query))
    with store_file.read() as connection:
        if format == "csep":
            if catalog or decluster or query:
                raise InputError("CSEP files come from a study's forecasts; choose them with --study alone.")
            return export_forecasts(connection, path, study)
        if format in (None, "parquet") and not is_selection and path.suffix.lower() != ".parquet":
            return export_store(connection, path)
        return export_selections(
            connection, path, FORMATS[format or "parquet"], catalog, study, decluster, query
        )
