"""The formats in which a selection can be written. QuakeML has a module of its own."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from quakehouse.export.quakeml import write_quakeml
from quakehouse.export.rows import COLUMNS, ISO_TIME, Rows
from quakehouse.warehouse.storage.quoting import as_spreadsheet_text, identifier, literal, spreadsheet_header

OWN_COLUMNS = {name: name for name in COLUMNS}
SECONDS = "microsecond(time) / 1e6"
DECIMAL_YEAR = """
    year(time) + epoch(time - date_trunc('year', time))
        / epoch(date_trunc('year', time) + INTERVAL 1 YEAR - date_trunc('year', time))
"""


class CatalogFormat(NamedTuple):
    endings: tuple[str, ...]
    write: Callable[[Rows, Path], None]


def write_parquet(rows: Rows, path: Path) -> None:
    columns = (f"{value} AS {identifier(name)}" for name, value in rows.with_extra(OWN_COLUMNS).items())
    rows.select(", ".join(columns)).write_parquet(str(path), compression="zstd")


def write_csv(rows: Rows, path: Path) -> None:
    _write_for_spreadsheets(rows, OWN_COLUMNS | {"time": ISO_TIME}, path)


def write_hmtk(rows: Rows, path: Path) -> None:
    """The CSV of OpenQuake's hazard modeller's toolkit."""
    parts = {part: f"{part}(time)" for part in ("year", "month", "day", "hour", "minute")}
    columns = {
        "eventID": "event_id",
        **parts,
        "second": SECONDS,
        "longitude": "longitude",
        "latitude": "latitude",
    }
    columns |= {"depth": "depth_km", "magnitude": "magnitude", "magnitudeType": "magnitude_type"}
    _write_for_spreadsheets(rows, columns | {"event_type": "event_type", "quality": "quality"}, path)


def write_zmap(rows: Rows, path: Path) -> None:
    """Ten numbers a line. The format has no place for ids or text."""
    # Rounded to twelve decimals, the last microseconds of a year would fall in the next.
    year = f"printf('%.12f', least({DECIMAL_YEAR}, year(time) + 0.999999999999::DOUBLE))"
    columns = ["longitude", "latitude", year, "month(time)", "day(time)", "magnitude", "depth_km"]
    columns += ["hour(time)", "minute(time)", f"printf('%.6f', {SECONDS})"]
    rows.select(", ".join(columns)).write_csv(
        str(path), sep="\t", header=False, na_rep="NaN", compression="none"
    )


def write_geojson(rows: Rows, path: Path) -> None:
    """Depth is a property, since a third coordinate would mean height in metres."""
    properties = rows.with_extra(OWN_COLUMNS | {"time": ISO_TIME})
    pairs = ", ".join(f"{literal(name)}, {value}" for name, value in properties.items())
    feature = f"""json_object(
        'type', 'Feature', 'id', event_id,
        'geometry', CASE WHEN longitude + latitude IS NOT NULL
            THEN json_object('type', 'Point', 'coordinates', [longitude, latitude]) END,
        'properties', json_object({pairs})
    )::VARCHAR"""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        file.writelines(f"{',' if place else ''}\n{line}" for place, line in enumerate(rows.lines(feature)))
        file.write("\n]}\n")


def _write_for_spreadsheets(rows: Rows, columns: dict[str, str], path: Path) -> None:
    guarded = (
        f"{as_spreadsheet_text(f'({value})::VARCHAR')} AS {identifier(spreadsheet_header(name))}"
        for name, value in rows.with_extra(columns).items()
    )
    rows.select(", ".join(guarded)).write_csv(str(path), header=True, compression="none")


FORMATS = {
    "parquet": CatalogFormat((".parquet",), write_parquet),
    "csv": CatalogFormat((".csv",), write_csv),
    "quakeml": CatalogFormat((".xml", ".qml", ".quakeml"), write_quakeml),
    "zmap": CatalogFormat((".zmap", ".dat", ".txt"), write_zmap),
    "hmtk": CatalogFormat((".csv",), write_hmtk),
    "geojson": CatalogFormat((".geojson", ".json"), write_geojson),
}
