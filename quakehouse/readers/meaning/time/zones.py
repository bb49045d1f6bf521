"""Local times to UTC. The machine's own zone is never consulted."""

import re
import zoneinfo

import polars as pl

from quakehouse.errors import InputError

OFFSET = re.compile(r"(?i)(?:utc|gmt)? ?([-+])(\d\d?)(?::?([0-5]\d))?")


def fixed_offset_minutes(zone: str) -> int | None:
    if zone.upper() in ("UTC", "GMT", "Z"):
        return 0
    if (found := OFFSET.fullmatch(zone)) and int(found[2]) <= 14:
        return int(found[1] + "1") * (60 * int(found[2]) + int(found[3] or 0))
    return None


def offset_name(minutes: int) -> str:
    return (
        f"UTC{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
        if minutes
        else "UTC"
    )


def check_zone(zone: str) -> str:
    """The zone's standard name, so that two spellings of it count as the same option."""
    if (minutes := fixed_offset_minutes(zone)) is not None:
        return offset_name(minutes)
    try:
        pl.Series([0], dtype=pl.Datetime("us")).dt.replace_time_zone(zoneinfo.ZoneInfo(zone).key)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError, pl.exceptions.PolarsError):
        from difflib import get_close_matches

        names = {
            part.lower(): name
            for name in zoneinfo.available_timezones()
            for part in (name, name.split("/")[-1])
        }
        near = [names[name] for name in get_close_matches(zone.lower(), names, n=1)]
        example = near[0] if near else "Asia/Taipei"
        raise InputError(
            f"Unknown time zone {zone!r}; give --timezone a name such as {example}, or an offset (+08:00)."
        ) from None
    return zone


def to_utc(local: pl.Series, zone: str, warnings: list[str]) -> pl.Series:
    if (minutes := fixed_offset_minutes(zone)) is not None:
        return pl.select(pl.lit(local) - pl.duration(minutes=minutes, time_unit="us")).to_series()

    def convert(times: pl.Series, *, strict: bool) -> pl.Series:
        zoned = times.dt.replace_time_zone(
            zone, ambiguous="null" if strict else "earliest", non_existent="null"
        )
        return zoned.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    utc = convert(local, strict=True)
    if doubtful := utc.null_count() - local.null_count():
        warnings.append(
            f"{doubtful:,} times fall in an hour that the clocks of {zone} repeated or skipped, and were "
            "read with the earlier offset; if the file keeps standard time, give --timezone as an offset"
        )
        before = convert(local.dt.offset_by("-3h"), strict=False).dt.offset_by("3h")
        utc = pl.select(pl.coalesce(convert(local, strict=False), before)).to_series()
    return utc
