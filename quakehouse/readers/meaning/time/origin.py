"""Reads the origin time in UTC from the columns that hold it."""

import re
from dataclasses import replace

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.meaning.headers import ZONE_ABBREVIATION, meaning
from quakehouse.readers.meaning.numbers import parse_numbers
from quakehouse.readers.meaning.time import spellings, zones
from quakehouse.readers.meaning.time.clock_details import DETAILS, add_details
from quakehouse.readers.meaning.time.column_choice import (
    CLOCK_PARTS,
    DOTTED_CLOCK,
    MIDNIGHT,
    SHEET_EPOCH,
    kind_of,
)

UNSURE_ZONE = rf" \(?({ZONE_ABBREVIATION})\)?\s*$"


def read_origin_times(
    rows: pl.DataFrame, columns: dict[str, str], table: Table, options: ReadOptions
) -> tuple[pl.Series, str]:
    """UTC times, null where unreadable, and which zone they were read in, and why."""
    if "time" in columns and rows[columns["time"]].head(200).cast(pl.String).str.contains(UNSURE_ZONE).any():
        rows = rows.with_columns(pl.col(columns["time"]).str.replace(UNSURE_ZONE, ""))
        table.local_time_header = columns["time"]
    details = {field: header for field, header in columns.items() if field in DETAILS}
    columns = {field: header for field, header in columns.items() if field not in DETAILS}
    options = replace(options, date_order=options.date_order or _order_in_header(columns))
    written = _as_written(rows, columns, table, options, minutes_last="added_second" in details)
    if details:
        written = written.with_columns(local=add_details(written["local"], rows, details))
    local, offset = written["local"], written["offset"]
    if not {"time", "hour"} & set(columns) and (local == local.dt.truncate("1d")).all():
        table.warnings.append("it gives dates but no time of day, so every event is at 00:00; see --column")
    marked = spellings.utc_as_marked(written)
    if not (offset.is_null() & local.is_not_null()).any():
        if options.timezone:
            table.notes.append("--timezone was not needed")
        offsets = offset.drop_nulls().unique()
        return (
            marked,
            f"{zones.offset_name(offsets[0]) if len(offsets) == 1 else 'zones'}, as marked in the file",
        )
    zone, why = _zone(columns, table, options)
    unmarked = zones.to_utc(local, zone, table.warnings)
    return unmarked.zip_with(offset.is_null(), marked), f"{zone}, {why}"


def _order_in_header(columns: dict[str, str]) -> str | None:
    """As in `Date (dd/mm/yyyy)`."""
    header = columns.get("date") or columns.get("time", "")
    found = re.search(r"(?i)(dd\W?mm|mm\W?dd)\W?(yy|aa)", header)
    return None if not found else "dmy" if found[1][0] in "dD" else "mdy"


def _zone(columns: dict[str, str], table: Table, options: ReadOptions) -> tuple[str, str]:
    headers = [columns[field] for field in ("time", "hour", "date") if field in columns]
    meanings = [found for found in map(meaning, headers) if found]
    is_local = any(found.is_local and found.utc_offset_minutes is None for found in meanings)
    if is_local and any(found.utc_offset_minutes == 0 for found in meanings):
        raise InputError(
            f"of the columns {' and '.join(map(repr, headers))}, one is local and one is UTC, so they may "
            "fall on different days; name two of one zone with --column date=HEADER --column time=HEADER."
        )
    for found in meanings:
        if found.utc_offset_minutes is not None:
            return zones.offset_name(found.utc_offset_minutes), "as the header says"
    if options.timezone:
        if table.timezone == "UTC" and options.timezone != "UTC":
            table.warnings.append(
                f"this format's times are UTC, but were read as {options.timezone}, as asked"
            )
        return options.timezone, "as given"
    if local := headers[0] if any(found.is_local for found in meanings) else table.local_time_header:
        raise InputError(f"column {local!r} shows that times are local; name their zone with --timezone.")
    if table.timezone:
        return table.timezone, "fixed by the format"
    return "UTC", "assumed, as the file names no zone (if it keeps local time, pass --timezone)"


def _as_written(
    rows: pl.DataFrame, columns: dict[str, str], table: Table, options: ReadOptions, *, minutes_last: bool
) -> pl.DataFrame:
    def part(field: str) -> pl.Expr:
        return pl.lit(parse_numbers(rows[columns[field]])) if field in columns else pl.lit(None, pl.Float64)

    def unmarked(local: pl.Expr) -> pl.DataFrame:
        return pl.select(local=local, offset=pl.lit(None, pl.Int32))

    if set(columns) == {"time"}:
        return _one_column(rows[columns["time"]], table, options)
    if set(columns) == {"year"}:
        table.notes.append("times are decimal years")
        return unmarked(spellings.from_decimal_years(part("year")))
    if not {"time", "hour"} & set(columns) and {"minute", "second"} & set(columns):
        raise InputError(
            "it has minutes or seconds, but no hours were found; name them with --column hour=HEADER."
        )
    if "time" not in columns and "hour" in columns and "minute" not in columns:
        table.warnings.append("no column of minutes was found; if there is one, pass --column minute=HEADER")
    seconds = spellings.clock_seconds(*(part(field).fill_null(0) for field in CLOCK_PARTS))
    if "year" in columns:
        start = unmarked(_from_parts(part("year"), part("month"), part("day"), seconds, table))
        if "time" not in columns:
            return start
        dates = start["local"].dt.date().cast(pl.String)
    else:
        dates = rows[columns["date"]]
        if "time" in columns and isinstance(dates.dtype, pl.Datetime) and dates.dtype.time_zone:
            dates = dates.cast(pl.String)  # In UTC it would be another day.
        if "time" not in columns or dates.dtype != pl.String or kind_of(dates) == "number":
            start = _one_column(dates, table, options)
            if "time" not in columns:
                return start.with_columns(pl.col("local") + pl.duration(microseconds=(seconds * 1e6).round()))
            dates = start["local"].dt.date().cast(pl.String)
    dates = dates.str.strip_chars()
    clocks = _clock_text(rows[columns["time"]], minutes_last=minutes_last)
    if dates.str.contains(":", literal=True).any():
        clocks += dates.str.extract(MIDNIGHT).fill_null("")  # The date's offset holds for its time of day.
        dates = dates.str.replace(MIDNIGHT, "")
    stamps = dates + " " + clocks
    is_stamp = dates.str.contains(":", literal=True).fill_null(False)  # Some rows may have both in one cell.
    return spellings.parse_stamps(dates.zip_with(is_stamp, stamps), options.date_order, table.notes)


def _from_parts(year: pl.Expr, month: pl.Expr, day: pl.Expr, seconds: pl.Expr, table: Table) -> pl.Expr:
    if pl.select(year.max() < 100).item():
        raise InputError("its years have two digits, so their century is unknown; write them in full.")
    fraction = year % 1
    # Historical catalogs leave out, or write as 0, a month or a day that isn't known.
    month, day = month.fill_null(0), day.fill_null(0)
    is_vague = (month == 0) | (day == 0)
    if vague := pl.select((is_vague & (fraction == 0)).sum()).item():
        table.warnings.append(f"{vague:,} events have no month or no day, and were put on the first")
    month, day = month.replace(0, 1), day.replace(0, 1)
    if not pl.select((fraction > 0).any()).item():
        return spellings.assemble(year, month, day, seconds)
    # A decimal year may have been rounded across the new year; the month says to which year it belongs.
    whole = pl.when((month == 12) & (fraction < 0.01)).then(year - 1).otherwise(year).floor()
    exact = spellings.assemble(whole, month, day, seconds)
    return pl.when(is_vague & (fraction > 0)).then(spellings.from_decimal_years(year)).otherwise(exact)


def _clock_text(values: pl.Series, *, minutes_last: bool) -> pl.Series:
    if values.dtype == pl.Time:
        return values.dt.to_string("%H:%M:%S%.f")
    text = values.cast(pl.String).str.strip_chars()
    if text.head(200).str.contains(DOTTED_CLOCK).any():
        return text.str.replace(DOTTED_CLOCK, "$1:$2:$3")
    if kind_of(values) != "number":
        return text.str.replace(SHEET_EPOCH, "") if text.head(200).str.contains(SHEET_EPOCH).any() else text
    numbers = parse_numbers(values).fill_nan(None)
    if minutes_last:  # hhmm, perhaps without its leading zeros.
        return text.str.zfill(4).str.replace(r"^(\d\d)(\d\d)$", "$1:$2")
    if (numbers < 1).all():  # A spreadsheet's fraction of a day.
        return (
            ((numbers.clip(0) * 86_400_000).round() * 1000)
            .cast(pl.Int64)
            .cast(spellings.MICROSECONDS)
            .dt.to_string("%T%.f")
        )
    if text.str.contains(r"^\d{5,6}(\.|$)").any():  # hhmmss, perhaps without its leading zeros.
        padded = ("00000" + text).str.extract(r"^0*(\d{6}(\.\d*)?)$")
        return padded.str.replace(r"^(\d\d)(\d\d)", "$1:$2:")
    return text.str.replace(r"^(\d\d)(\d\d)$", "$1:$2")


def _one_column(values: pl.Series, table: Table, options: ReadOptions) -> pl.DataFrame:
    offset = None
    if isinstance(values.dtype, pl.Datetime) and values.dtype.time_zone:
        values, offset = values.dt.convert_time_zone("UTC").dt.replace_time_zone(None), 0
    elif values.dtype not in (pl.Datetime, pl.Date):
        if kind_of(values) != "number":
            return spellings.parse_stamps(values.cast(pl.String), options.date_order, table.notes)
        if not (read := spellings.from_numbers(parse_numbers(values))):
            raise InputError(
                f"column {values.name!r} holds numbers such as {values.drop_nulls()[0]} that are not dates; "
                "name the column of origin times with --column time=HEADER."
            )
        values, name = read
        offset = 0 if name.endswith("1970") else None
        (table.warnings if "day numbers" in name else table.notes).append(f"times were read as {name}")
    local = values.cast(spellings.MICROSECONDS, strict=False).rename("local")
    return local.to_frame().with_columns(offset=pl.lit(offset, pl.Int32))
