"""Decides which column holds each field: the user's choice, else the best header."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import own_columns
from quakehouse.readers.meaning.headers import NAMES, key, meaning
from quakehouse.readers.meaning.time.clock_details import find_details
from quakehouse.readers.meaning.time.column_choice import TIME_FIELDS, choose_time_columns

FIELDS = [field for field in NAMES if field not in ("status", "place")]
SIMPLE_FIELDS = [field for field in NAMES if field not in (*TIME_FIELDS, "place")]


@dataclass(frozen=True)
class Dialect:
    """A table that an agency publishes, known by its headers."""

    name: str
    headers: str
    timezone: str | None = None
    is_ours: bool = (
        False  # Written by `export`: these headers hold the fields, whatever other columns follow.
    )


OUR_HEADERS = "eventid latitude longitude magnitude magnitudetype eventtype quality"
DIALECTS = [
    Dialect("quakehouse", f"time depthkm {OUR_HEADERS}", "UTC", is_ours=True),
    Dialect("hmtk_csv", f"year month day hour minute second depth {OUR_HEADERS}", is_ours=True),
    Dialect("comcat_csv", "time latitude longitude mag magtype net id", "UTC"),
    Dialect("fdsn_text", "eventid time latitude longitude depthkm magtype", "UTC"),
    Dialect("gdms", "date time lat lon ml nstn trms", "UTC"),
    Dialect("cwa_felt", "編號 地震時間 經度 緯度 規模 深度", "UTC+08:00"),
    Dialect("jma_felt", "地震の発生日 地震の発生時刻 緯度 経度", "UTC+09:00"),
    Dialect("cenc", "otime epilat epilon locationc", "UTC+08:00"),
    Dialect("iscgem_csv", "date lat lon smajax sminax mw", "UTC"),
    Dialect("hmtk_csv", "eventid agency year month day longitude latitude magnitude"),
    Dialect("pycsep_csv", "lon lat timestring catalogid eventid", "UTC"),
    Dialect("geonet_csv", "publicid origintime modificationtime", "UTC"),
]


@dataclass(frozen=True)
class Fields:
    time: dict[str, str]  # Header by time field.
    other: dict[str, str]  # Header by field.
    scales: list[str]  # Columns of one magnitude scale each, to choose from if there is no preferred one.
    continued: dict[str, list[str]]  # For a coordinate's header, those of its minutes, seconds or hemisphere.
    dialect: Dialect | None


def check_columns(columns: Mapping[str, str | int]) -> dict[str, str | int]:
    """The user's choices by the fields' own names, so `lat` stands for `latitude`."""
    checked = {}
    for name, column in columns.items():
        found = meaning(name)
        field = name if name in FIELDS else found.field if found else None
        if field not in FIELDS:
            raise InputError(f"Unknown field {name!r} in --column; the fields are {', '.join(FIELDS)}.")
        checked[field] = str(column)
    return dict(sorted(checked.items()))


def choose_fields(rows: pl.DataFrame, columns: Mapping[str, str | int], certain: Iterable[str]) -> Fields:
    """`columns` are the user's choices, and `certain` the headers that the format vouches for."""
    headers = own_columns(rows)
    keys = {key(header) for header in headers}
    dialect = next((dialect for dialect in DIALECTS if keys >= set(dialect.headers.split())), None)
    certain = dialect.headers.split() if dialect and dialect.is_ours else certain
    vouched = {found.field: header for header in certain if (found := meaning(header))}
    if not set(columns).isdisjoint(TIME_FIELDS):
        vouched = {field: header for field, header in vouched.items() if field not in TIME_FIELDS}
    columns = {**vouched, **columns}
    given = {field: _find_column(headers, field, str(column)) for field, column in columns.items()}
    ranked = [
        (found, header) for header in headers if header not in given.values() and (found := meaning(header))
    ]
    named: dict[str, list[str]] = {}
    for found, header in sorted(ranked, key=lambda pair: pair[0].rank):
        field = (
            "magnitude_type" if found.field == "event_type" and _holds_scales(rows[header]) else found.field
        )
        named.setdefault(field, []).append(header)
    _resolve_short_names(headers, named)
    other = {
        field: given.get(field) or _first_filled(rows, named[field])
        for field in SIMPLE_FIELDS
        if field in given | named
    }
    scales = named.get("scale", [])
    if "magnitude" in given or (scales and "magnitude" in other and _has_values(rows[other["magnitude"]])):
        scales = []
    elif scales:
        other.pop("magnitude", None)
    time = choose_time_columns(rows.select(headers), named, given)
    missing = [field for field in ("latitude", "longitude") if field not in other] + (
        [] if time else ["time"]
    )
    if missing:
        raise _not_found(rows.select(headers), missing)
    time |= find_details(rows, time)
    scales = [header for header in scales if header not in time.values()]
    used = {*time.values(), *other.values()}
    continued = {
        other[field]: _continuations(rows, other[field], used) for field in ("latitude", "longitude")
    }
    return Fields(time, other, scales, continued, dialect)


def local_zone_column(rows: pl.DataFrame) -> str | None:
    """A column of time zones that names one other than UTC."""
    for header in rows.columns:
        if key(header) in ("timezone", "tz", "utcoffset"):
            zones = rows[header].cast(pl.String).str.strip_chars()
            if not zones.str.contains(r"(?i)^(utc?|gmt|z|etc/utc|[-+0:.]*)$").all():
                return header
    return None


def _find_column(headers: list[str], field: str, column: str) -> str:
    if column in headers:
        return column
    if column.isdecimal() and 1 <= int(column) <= len(headers):
        return headers[int(column) - 1]
    if alike := [header for header in headers if key(header) == key(column)]:
        return alike[0]
    raise InputError(
        f"it has no column {column!r} for {field}; give --column a position from 1 to {len(headers)}, "
        f"or one of {_listed(headers)}."
    )


def _resolve_short_names(headers: list[str], named: dict[str, list[str]]) -> None:
    """`MM` and `M` are the month after the year, and the minute after the hour. `Mo` may be a moment."""
    for before, field, names in (
        ("year", "month", ("m", "mm", "mn")),
        ("month", "day", ("d",)),
        ("day", "hour", ("h", "hora", "ora", "saat", "jam", "heure")),
        ("hour", "minute", ("m", "m2", "mm", "mm2")),
        ("minute", "second", ("s",)),
    ):
        at = headers.index(named[before][0]) + 1 if before in named else len(headers)
        if at < len(headers) and field not in named and key(headers[at]) in names:
            if field == "hour" and "minute" not in named and len(key(headers[at])) > 1:
                continue
            for other in list(named):
                named[other] = [header for header in named[other] if header != headers[at]]
                if not named[other]:
                    del named[other]
            named[field] = [headers[at]]


def _continuations(rows: pl.DataFrame, coordinate: str, used: set[str]) -> list[str]:
    """The columns after a coordinate's degrees that hold the rest of it."""
    headers, found = own_columns(rows), []
    for header in headers[headers.index(coordinate) + 1 :][:3]:
        is_part = re.fullmatch(
            r"(la?t|lo?n|lo?ng)(itude)?(min|sec)(utes?|onds?|s)?|(min|sec)\d?", key(header)
        )
        letters = rows[header].head(1000).cast(pl.String).str.strip_chars().drop_nulls()
        is_hemisphere = len(letters) and letters.is_in(["N", "S", "E", "W"]).all()
        if header in used or not (is_part or is_hemisphere):
            break
        found.append(header)
        if is_hemisphere:
            break
    return found


def _holds_scales(values: pl.Series) -> bool:
    """Whether a column called `Type` gives magnitude types."""
    sample = values.head(1000).cast(pl.String).str.strip_chars().replace("", None).drop_nulls()
    return 2 * sample.str.contains(r"(?i)^m([wlbsdcjv][a-z_]{0,3})?$").sum() > len(sample)


def _first_filled(rows: pl.DataFrame, headers: list[str]) -> str:
    return max(headers, key=lambda header: len(headers) > 1 and _has_values(rows[header]))


def _has_values(values: pl.Series) -> bool:
    return bool((values.cast(pl.String).str.strip_chars() != "").any())


def _not_found(rows: pl.DataFrame, missing: list[str]) -> InputError:
    if all(header.startswith("column_") for header in rows.columns):
        first = [f"{at}={value}" for at, value in enumerate(rows.row(0), 1)] if rows.height else []
        return InputError(
            f"it has no header (its first row is {_listed(first)}); say what each column holds with --column "
            "FIELD=POSITION, for time (or date and time), latitude, longitude, depth and magnitude."
        )
    return InputError(
        f"no column was recognised as {' or '.join(missing)} among {_listed(rows.columns)}; "
        f"name it with --column {missing[0]}=HEADER."
    )


def _listed(names: list[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:15]) + (", ..." if len(names) > 15 else "")
