"""Decides which columns hold the origin time, by their headers and their values."""

import re

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.meaning.headers import Meaning, meaning
from quakehouse.readers.meaning.numbers import is_missing, parse_numbers
from quakehouse.readers.meaning.time import spellings
from quakehouse.readers.meaning.time.day_of_year import with_months

CLOCK_PARTS = ("hour", "minute", "second")
TIME_FIELDS = ("time", "date", "year", "month", "day", "day_of_year", *CLOCK_PARTS)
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
VALUE = pl.col("value")


def kind_of(values: pl.Series) -> str:
    """What most values are: a stamp (date and time), date, clock, number, hourless, other or empty."""
    if values.dtype == pl.Date:
        return "date"
    if values.dtype == pl.Time:
        return "clock"
    texts = values.gather_every(len(values) // 200 + 1).cast(pl.String).drop_nulls()
    texts = with_months(texts)
    if kind := _plain_kind(texts.to_list()):
        return kind
    sample = texts.to_frame("value").filter(~is_missing(VALUE))
    if sample.is_empty():
        return "empty"
    if kind := _plain_kind(sample["value"].to_list()):
        return kind
    is_compact = sample["value"].str.strip_chars().str.contains(COMPACT).sum() > 0.9 * sample.height
    names_time = (meaning(values.name) or Meaning("")).field == "time"
    text = spellings.tidy(VALUE)
    kinds = sample.select(
        pl.when(VALUE.str.contains(r"^\s*-?\d+([.,]\d*)?([eE]\+?\d+)?\s*$") & (not is_compact))
        .then(pl.lit("number"))
        .when(text.str.replace(SHEET_EPOCH, "").str.contains(f"^{spellings.CLOCK}{spellings.ZONE}$"))
        .then(pl.lit("clock"))
        .when(text.str.contains(DOTTED_CLOCK) & names_time)
        .then(pl.lit("clock"))
        .when(text.str.contains(r"^\d\d?:\d\d[.,]\d+$"))
        .then(pl.lit("hourless"))
        .when(text.str.replace(MIDNIGHT, "").str.contains(f"^{spellings.DATE}$"))
        .then(pl.lit("date"))
        .when(text.str.contains(spellings.STAMP))
        .then(pl.lit("stamp"))
        .otherwise(pl.lit("other"))
    ).to_series()
    commonest = kinds.mode().sort()[0]
    return "stamp" if commonest == "other" and (kinds == "stamp").any() else commonest


def _plain_kind(texts: list[str]) -> str | None:
    # A spreadsheet's dates, and its times of day, look like stamps.
    if all(re.search(f"{MIDNIGHT}|{SHEET_EPOCH}", text) for text in texts):
        return None
    kinds = (kind for kind, pattern in PLAIN_KINDS.items() if all(map(re.compile(pattern).match, texts)))
    return next(kinds, None)


def choose_time_columns(
    rows: pl.DataFrame, named: dict[str, list[str]], given: dict[str, str]
) -> dict[str, str]:
    """The headers to read, by field. `named` has the candidates by header, and `given` the user's choices."""
    parts = {
        field: given.get(field) or named[field][0] for field in TIME_FIELDS[2:] if field in given | named
    }
    stated = [given[field] for field in ("date", "time") if field in given]
    parts = _one_kind_of_day(rows, parts, given)
    date_parts = {field: parts[field] for field in TIME_FIELDS[2:6] if field in parts}
    has_date_parts = {"year", "month", "day"} <= set(parts) or {"year", "day_of_year"} <= set(parts)
    if has_date_parts and {*date_parts, "hour"} <= set(given) and not stated:
        return parts
    others = [name for name in named.get("time", []) + named.get("date", []) if name not in stated]
    kinds = {name: kind_of(rows[name]) for name in stated + others}
    candidates = stated + sorted(others, key=lambda name: _preference(rows[name]))

    def best(*wanted: str) -> str | None:
        return next((name for name in candidates if kinds[name] in wanted), None)

    if len(stated) == 1 and kinds[stated[0]] == "stamp":
        return {"time": stated[0]}
    stamp, date, clock, number = best("stamp"), best("date"), best("clock"), best("number")
    if "hour" in given and "time" not in given:
        clock = None
    if has_date_parts and (not stated or not stamp) and ("year" in given or "second" in parts or not stamp):
        if clock := clock or (number if "hour" not in parts and _may_be_clock(rows, number) else None):
            return date_parts | {"time": clock}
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
    if date and "hour" not in given and (clock := clock or _neighbour(rows, date, 1, "clock")):
        return {"date": date, "time": clock}
    if date and ("hour" in parts or ("minute" in parts and not best("number", "other"))):
        return {"date": date} | {field: parts[field] for field in CLOCK_PARTS if field in parts}
    if date:
        unread = next((name for name in candidates if kinds[name] in ("number", "other")), None)
        return {"date": date, "time": unread} if unread else {"date": date}
    if only := (candidates[0] if stated else number or best("other", "empty")):
        return {"time": only}
    # Whole years alone more likely mean that the other headers weren't recognised.
    decimal = [
        name for name in named.get("year", []) if (parse_numbers(rows[name]).drop_nans() % 1 > 0).any()
    ]
    year = given.get("year") or next(iter(decimal), None)
    return {"year": year} if year and not clock else {}


def _one_kind_of_day(rows: pl.DataFrame, parts: dict[str, str], given: dict[str, str]) -> dict[str, str]:
    """A month and its day, or a day of the year. With no month, a `day` that passes 31 is of the year."""
    if {"month", "day"} <= set(parts) and "day_of_year" not in given:
        return {field: header for field, header in parts.items() if field != "day_of_year"}
    day = parts.get("day_of_year") or (parts.get("day") if "month" not in parts else None)
    if day and ("day_of_year" in parts or (parse_numbers(rows[day]).fill_nan(None) > 31).any()):
        others = {field: header for field, header in parts.items() if field not in ("month", "day")}
        return others | {"day_of_year": day}
    return parts


def _may_be_clock(rows: pl.DataFrame, header: str | None) -> bool:
    """Whether a column of numbers that follows the day can be hhmm or hhmmss."""
    if header is None or not (at := rows.columns.index(header)):
        return False
    follows_day = (meaning(rows.columns[at - 1]) or Meaning("")).field in TIME_FIELDS[2:6]
    numbers = parse_numbers(rows[header]).fill_nan(None)
    is_decimal_year = numbers.is_between(1000, 2200).all() and (numbers % 1 > 0).any()
    fits = (numbers.is_between(0, 240_000) & (numbers % 100 < 61)).all()
    return bool(follows_day and fits and not is_decimal_year)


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
