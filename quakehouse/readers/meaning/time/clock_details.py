"""Columns beside a time of day that complete it: seconds, milliseconds, and AM or PM."""

import polars as pl

from quakehouse.readers.cells import own_columns
from quakehouse.readers.meaning.headers import key
from quakehouse.readers.meaning.numbers import parse_numbers

MICROSECONDS_IN = {"added_second": 1e6, "centisecond": 1e4, "millisecond": 1e3, "microsecond": 1.0}
TO_THE_MINUTE = r"^\s*\d{1,4}\s*$|(^|[ T])\d\d?:\d\d\s*(Z|[AP]M)?$"
HAS_FRACTION = r"[.,]\d*[1-9]\d*Z?\s*$"
DETAILS = (*MICROSECONDS_IN, "am_pm")


def find_details(rows: pl.DataFrame, chosen: dict[str, str], seconds: str | None) -> dict[str, str]:
    """The headers that follow the chosen clock, by what they add to it. `seconds` may stand anywhere."""
    last = next((chosen[field] for field in ("second", "minute", "time") if field in chosen), None)
    headers, found = own_columns(rows), {}
    if last is None:
        return {}
    clock = rows[last].head(1000).cast(pl.String)
    if seconds and "time" in chosen and seconds not in chosen.values():
        # A spreadsheet writes 14:30 as 14:30:00.
        is_short = clock.str.contains(rf"{TO_THE_MINUTE}|:\d\d:00(\.0*)?\s*$").all()
        if is_short and _all_below(rows[seconds].head(1000).cast(pl.String).drop_nulls(), 61):
            found["added_second"] = seconds
    for header in headers[headers.index(last) + 1 :][:3]:
        name, sample = key(header), rows[header].head(1000).cast(pl.String).drop_nulls()
        if header in chosen.values() or sample.is_empty():
            break
        if header in found.values():
            continue
        if name.startswith(("csec", "centisec", "hundredth")):
            if clock.str.contains(HAS_FRACTION).any() or not _all_below(sample, 100):
                break
            found["centisecond"] = header
        elif name.startswith(("usec", "microsec")):
            if clock.str.contains(HAS_FRACTION).any() or not _all_below(sample, 1_000_000):
                break
            found["microsecond"] = header
        elif name.startswith(("msec", "millisec")) or (name == "ms" and (parse_numbers(sample) > 10).any()):
            if clock.str.contains(HAS_FRACTION).any() or not _all_below(sample, 1000):
                break
            found["millisecond"] = header
        elif sample.str.strip_chars().str.to_uppercase().is_in(["AM", "PM"]).all():
            found["am_pm"] = header
        else:
            break
    return found


def _all_below(sample: pl.Series, limit: int) -> bool:
    """Larger numbers count time from some start, and are no part of the clock."""
    return bool(parse_numbers(sample).fill_nan(None).is_between(0, limit, "left").all())


def add_details(local: pl.Series, rows: pl.DataFrame, columns: dict[str, str]) -> pl.Series:
    time = pl.lit(local)
    for detail, size in MICROSECONDS_IN.items():
        if detail in columns:
            count = (parse_numbers(rows[columns[detail]]).fill_null(0) * size).round()
            time += pl.duration(microseconds=pl.lit(count).cast(pl.Int64, strict=False))
    if "am_pm" in columns:
        half, hour = rows[columns["am_pm"]].str.strip_chars().str.to_uppercase(), local.dt.hour()
        shift = ((half == "PM") & (hour < 12)).cast(pl.Int64) - ((half == "AM") & (hour == 12)).cast(pl.Int64)
        time += pl.duration(hours=12 * pl.lit(shift).fill_null(0), time_unit="us")
    return pl.select(time).to_series()
