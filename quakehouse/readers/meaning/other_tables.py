"""Why a table lacks a time or a position: other headers, projected coordinates, or no events at all."""

import re

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import column_option, listed, quoted, sample_of
from quakehouse.readers.meaning.headers import key, meaning
from quakehouse.readers.meaning.numbers import parse_numbers

AXIS = r"(?:utm|rd|lv\d\d|nztm|proj|coord|point|local|source|event)?(?:{})(?:utm|rd|coord|proj|pos)?(k?m|ft)?"
EASTING = AXIS.format("x|e|east|easting|este|rechtswert")
NORTHING = AXIS.format("y|n|north|northing|norte|hochwert")
STATION = r"(station|sta|stn|estacion)(code|name|id)?"
LOAD = "to keep it as a plain table, use: quakehouse load FILE"


def not_found(rows: pl.DataFrame, missing: list[str]) -> InputError:
    if all(header.startswith("column_") for header in rows.columns):
        first = [f"{at}={value}" for at, value in enumerate(rows.row(0), 1)] if rows.height else []
        return InputError(
            f"it has no header (its first row is {listed(first)}); say what each column holds with --column "
            "FIELD=POSITION, for time (or date and time, or year to second), latitude, longitude, depth and "
            "magnitude."
        )
    if missing == ["time"] and _lists_stations(rows.columns):
        return InputError(f"it is a list of stations, not of events; {LOAD}")
    x, y = (_axis(rows.columns, pattern) for pattern in (EASTING, NORTHING))
    if "latitude" in missing and x and y:
        return _x_and_y(rows, x, y)
    options = " ".join(column_option(field, "HEADER") for field in missing)
    parts = " (a time in parts takes date, or year, month and day; then hour, minute and second)"
    return InputError(
        f"no column was recognised as {' or '.join(missing)} among {listed(rows.columns)}; "
        f"pass {options}{parts if 'time' in missing else ''}."
    )


def refuse_projected(rows: pl.DataFrame, x: str, y: str) -> None:
    """For columns that were named as longitude and latitude."""
    if _axis([x], EASTING) and _axis([y], NORTHING) and not _may_be_degrees(rows, x, y):
        raise _x_and_y(rows, x, y)


def _lists_stations(headers: list[str]) -> bool:
    has_sizes = any(found.field in ("magnitude", "scale") for found in map(meaning, headers) if found)
    return not has_sizes and any(re.fullmatch(STATION, key(header)) for header in headers)


def _axis(headers: list[str], pattern: str) -> str | None:
    return next((header for header in headers if re.fullmatch(pattern, key(header))), None)


def _may_be_degrees(rows: pl.DataFrame, x: str, y: str) -> bool:
    def mostly_within(header: str, limit: int) -> bool:
        numbers = parse_numbers(pl.Series(sample_of(rows[header]), dtype=pl.String)).drop_nans().drop_nulls()
        return 10 * (numbers.abs() > limit).sum() <= len(numbers)

    has_unit = re.search("(?<!ut)(m|ft)$", key(x))
    return not has_unit and mostly_within(x, 360) and mostly_within(y, 90)


def _x_and_y(rows: pl.DataFrame, x: str, y: str) -> InputError:
    names = " ".join(f"-oo {quoted(f'{axis}_POSSIBLE_NAMES={name}')}" for axis, name in (("X", x), ("Y", y)))
    convert = (
        "convert them with GDAL, giving their projection's EPSG code: "
        f"ogr2ogr events.geojson FILE.csv {names} -s_srs EPSG:CODE -t_srs EPSG:4326"
    )
    if _may_be_degrees(rows, x, y):
        return InputError(
            f"it has no latitude or longitude; if {x!r} and {y!r} are degrees, pass "
            f"{column_option('longitude', x)} {column_option('latitude', y)}; if projected, {convert}"
        )
    return InputError(
        f"it has projected coordinates ({x!r} and {y!r}) and no latitude or longitude; {convert}"
    )
