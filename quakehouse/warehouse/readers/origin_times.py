"""Decides which columns hold the origin time, by their headers and their values, and reads it in UTC."""

import re
from dataclasses import replace

import polars as pl

from quakehouse.errors import InputError
from quakehouse.warehouse.readers import times, zones
from quakehouse.warehouse.readers.clock_details import DETAILS, add_details
from quakehouse.warehouse.readers.contract import ReadOptions, Table
from quakehouse.warehouse.readers.headers import ZONE_ABBREVIATION, Meaning, meaning
from quakehouse.warehouse.readers.numbers import is_missing, parse_numbers

CLOCK_PARTS = ("hour", "minute", "second")
TIME_FIELDS = ("time", "date", "year", "month", "day", *CLOCK_PARTS)
# A spreadsheet gives a bare time of day the date on which its calendar starts.
SHEET_EPOCH = r"^(1899-12-3[01]|1900-01-0[01]|1904-01-01)[ T]"
MIDNIGHT = r"[ T]00?:00(?::00(?:\.0*)?)?(?:Z|[-+]00(?::?00)?|([-+][0-9]{2}:?[0-9]{2}))?$"
COMPACT = r"^(1\d|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([T _]?[0-2]\d[0-6]\d([0-6]\d(\.\d+)?)?Z?)?$"
# The usual spellings, tried first because the full patterns are slow to compile.
PLAIN_KINDS = {
    "stamp": r"^[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}[T ][0-9]{2}:",
    "date": r"^[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}$",
    "clock": r"^[0-9]{2}:[0-9]{2}:[0-9.]+$",
}
DOTTED_CLOCK = r"^([0-9]{1,2})\.([0-9]{2})\.([0-9]{2}(?:[.,][0-9]+)?)$"
UNSURE_ZONE = rf" \(?({ZONE_ABBREVIATION})\)?\s*$"
VALUE = pl.col("value")


def kind_of(values: pl.Series) -> str:
    """What most values are: a stamp (date and time), date, clock, number, hourless, other or empty."""
    if values.dtype == pl.Date:
        return "date"
    if values.dtype == pl.Time:
        return "clock"
    sample = (
        values.gather_every(len(values) // 200 + 1)
        .cast(pl.String)
        .to_frame("value")
        .filter(~is_missing(VALUE))
    )
    if sample.is_empty():
        return "empty"
    # A spreadsheet's dates, and its times of day, look like stamps.
    if not sample["value"].str.contains(f"{MIDNIGHT}|{SHEET_EPOCH}").all():
        for kind, pattern in PLAIN_KINDS.items():
            if sample["value"].str.contains(pattern).all():
                return kind
    is_compact = sample["value"].str.strip_chars().str.contains(COMPACT).sum() > 0.9 * sample.height
    names_time = (meaning(values.name) or Meaning("")).field == "time"
    text = times.tidy(VALUE)
    kinds = sample.select(
        pl.when(VALUE.str.contains(r"^\s*-?\d+([.,]\d*)?([eE]\+?\d+)?\s*$") & (not is_compact))
        .then(pl.lit("number"))
        .when(text.str.replace(SHEET_EPOCH, "").str.contains(f"^{times.CLOCK}{times.ZONE}$"))
        .then(pl.lit("clock"))
        .when(text.str.contains(DOTTED_CLOCK) & names_time)
        .then(pl.lit("clock"))
        .when(text.str.contains(r"^\d\d?:\d\d[.,]\d+$"))
        .then(pl.lit("hourless"))
        .when(text.str.replace(MIDNIGHT, "").str.contains(f"^{times.DATE}$"))
        .then(pl.lit("date"))
        .when(text.str.contains(times.STAMP))
        .then(pl.lit("stamp"))
        .otherwise(pl.lit("other"))
    ).to_series()
    commonest = kinds.mode().sort()[0]
    return "stamp" if commonest == "other" and (kinds == "stamp").any() else commonest


def choose_time_columns(
    rows: pl.DataFrame, named: dict[str, list[str]], given: dict[str, str]
) -> dict[str, str]:
    """The headers to read, by field. `named` has the candidates by header, and `given` the user's choices."""
    parts = {
        field: given.get(field) or named[field][0] for field in TIME_FIELDS[2:] if field in given | named
    }
    stated = [given[field] for field in ("date", "time") if field in given]
    if {"year", "month", "day", "hour"} <= set(given) and not stated:
        return parts
    others = [name for name in named.get("time", []) + named.get("date", []) if name not in stated]
    kinds = {name: kind_of(rows[name]) for name in stated + others}
    candidates = stated + sorted(others, key=lambda name: _preference(rows[name]))

    def best(*wanted: str) -> str | None:
        return next((name for name in candidates if kinds[name] in wanted), None)

    if len(stated) == 1 and kinds[stated[0]] == "stamp":
        return {"time": stated[0]}
    stamp, date, clock, number = best("stamp"), best("date"), best("clock"), best("number")
    has_date_parts = {"year", "month", "day"} <= set(parts)
    if has_date_parts and (not stated or not stamp) and ("year" in given or "second" in parts or not stamp):
        if clock := clock or (number if "hour" not in parts and _may_be_clock(rows, number) else None):
            return {field: parts[field] for field in ("year", "month", "day")} | {"time": clock}
        if "hour" in parts or not (stamp or number):
            return parts | _unnamed_minutes(rows, parts)
    prefers_two = stamp and date and clock and candidates.index(clock) < candidates.index(stamp)
    if stamp and not prefers_two and (not stated or stamp in stated):
        return {"time": stamp}
    if hourless := best("hourless"):
        raise InputError(
            f"column {hourless!r} has lost its hours ({rows[hourless].drop_nulls()[0]!r} is minutes and "
            "seconds), as when a spreadsheet saves a CSV file; ingest the original download."
        )
    date = date or (_neighbour(rows, clock, -1, "date") if clock else None)
    if not date and clock and number:
        date = number
    if date and (clock := clock or _neighbour(rows, date, 1, "clock")):
        return {"date": date, "time": clock}
    if date and "hour" in parts:
        return {"date": date} | {field: parts[field] for field in CLOCK_PARTS if field in parts}
    if date:
        unread = next((name for name in candidates if kinds[name] in ("number", "other")), None)
        return {"date": date, "time": unread} if unread else {"date": date}
    if only := (candidates[0] if stated else number or best("other", "empty")):
        return {"time": only}
    # Whole years alone more likely mean that the other headers weren't recognised.
    decimal = [name for name in named.get("year", []) if (parse_numbers(rows[name]) % 1 > 0).any()]
    year = given.get("year") or next(iter(decimal), None)
    return {"year": year} if year and not clock else {}


def _may_be_clock(rows: pl.DataFrame, header: str | None) -> bool:
    """Whether a column of numbers that follows the day can be hhmm or hhmmss."""
    if header is None or not (at := rows.columns.index(header)):
        return False
    follows_day = (meaning(rows.columns[at - 1]) or Meaning("")).field in ("year", "month", "day")
    numbers = parse_numbers(rows[header]).fill_nan(None)
    return follows_day and bool((numbers.is_between(0, 240_000) & (numbers % 100 < 61)).all())


def _preference(values: pl.Series) -> tuple[int, int]:
    """UTC before unmarked before local."""
    found = meaning(values.name) or Meaning("time")
    first = values.drop_nulls().head(1).cast(pl.String)
    is_marked = (
        found.utc_offset_minutes is not None
        or first.str.contains(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d:?\d\d)$").any()
    )
    return 0 if is_marked else 2 if found.is_local else 1, found.rank


def _neighbour(rows: pl.DataFrame, name: str, step: int, kind: str) -> str | None:
    at = rows.columns.index(name) + step
    return rows.columns[at] if 0 <= at < rows.width and kind_of(rows[:, at]) == kind else None


def _unnamed_minutes(rows: pl.DataFrame, parts: dict[str, str]) -> dict[str, str]:
    if "hour" not in parts or "minute" in parts:
        return {}
    if "second" in parts and rows.columns.index(parts["second"]) == rows.columns.index(parts["hour"]) + 2:
        return {"minute": rows.columns[rows.columns.index(parts["hour"]) + 1]}
    return {}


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
    marked = times.utc_as_marked(written)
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
        return unmarked(times.from_decimal_years(part("year")))
    if not {"time", "hour"} & set(columns) and {"minute", "second"} & set(columns):
        raise InputError(
            "it has minutes or seconds, but no hours were found; name them with --column hour=HEADER."
        )
    if "time" not in columns and "hour" in columns and "minute" not in columns:
        table.warnings.append("no column of minutes was found; if there is one, pass --column minute=HEADER")
    seconds = times.clock_seconds(*(part(field).fill_null(0) for field in CLOCK_PARTS))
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
    return times.parse_stamps(dates.zip_with(is_stamp, stamps), options.date_order, table.notes)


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
        return times.assemble(year, month, day, seconds)
    # A decimal year may have been rounded across the new year; the month says to which year it belongs.
    whole = pl.when((month == 12) & (fraction < 0.01)).then(year - 1).otherwise(year).floor()
    exact = times.assemble(whole, month, day, seconds)
    return pl.when(is_vague & (fraction > 0)).then(times.from_decimal_years(year)).otherwise(exact)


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
            .cast(times.MICROSECONDS)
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
            return times.parse_stamps(values.cast(pl.String), options.date_order, table.notes)
        if not (read := times.from_numbers(parse_numbers(values))):
            raise InputError(
                f"column {values.name!r} holds numbers such as {values.drop_nulls()[0]} that are not dates; "
                "name the column of origin times with --column time=HEADER."
            )
        values, name = read
        offset = 0 if name.endswith("1970") else None
        (table.warnings if "day numbers" in name else table.notes).append(f"times were read as {name}")
    local = values.cast(times.MICROSECONDS, strict=False).rename("local")
    return local.to_frame().with_columns(offset=pl.lit(offset, pl.Int32))
