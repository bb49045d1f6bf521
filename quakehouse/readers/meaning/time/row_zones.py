"""Time zones that each row states for itself, after its time or in a column of their own."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.meaning.headers import REGIONS, ZONE_ABBREVIATION, ZONE_HOURS
from quakehouse.readers.meaning.time.zones import check_zone, fixed_offset_minutes, offset_name, to_utc

# Abbreviations with one meaning. CST, EST, PST, IST and BST each have several.
HOURS = {"aest": 10, "aedt": 11, "acst": 9.5, "acdt": 10.5, "awst": 8, "nzst": 12, "nzdt": 13, "cet": 1}
HOURS |= {"cest": 2, "eet": 2, "eest": 3, "pdt": -7, "mdt": -6, "edt": -4, "akst": -9, "akdt": -8, "hst": -10}
HOURS |= {"hkt": 8, "sgt": 8, "pht": 8, "bjt": 8, "ict": 7, "npt": 5.75, "pkt": 5, "trt": 3, **ZONE_HOURS}
ZONE_NAME = (
    rf"({ZONE_ABBREVIATION}|UTC?|GMT|[JK]ST|WI[BT]A?)\??|(UTC|GMT) ?[-+].+|[-+][01]\d:?(00|30|45)"
    rf"|({REGIONS})/\S+|(?i:local time)"
)


def names_zone(text: str) -> bool:
    return re.fullmatch(ZONE_NAME, text) is not None


def zone_of(label: str, given: str | None = None) -> str | None:
    """The one zone that a label can mean, with `given` to say whose CST it is. None if that isn't known."""
    name = label.strip("?() ")
    if given and fixed_offset_minutes(given) is None:
        for year in (2020, 1990):
            for time in (datetime(year, month, 15, tzinfo=ZoneInfo(given)) for month in (1, 7)):
                if time.tzname() == name.upper():
                    return offset_name((time.utcoffset() or timedelta()) // timedelta(minutes=1))
    if name.lower() in HOURS:
        return offset_name(round(60 * HOURS[name.lower()]))
    if re.fullmatch(r"[-+]?(0|[1-9]\d{0,2})(\.\d+)?", name):  # Hours or, as the USGS counts, minutes.
        minutes = float(name) * (60 if abs(float(name)) <= 14 else 1)
        return offset_name(int(minutes)) if minutes % 15 == 0 and abs(minutes) <= 14 * 60 else None
    if fixed_offset_minutes(name) is None and not re.fullmatch(rf"({REGIONS})/\S+", name):
        return None
    try:
        return check_zone(name)
    except InputError:
        return None


def zones_by_label(labels: pl.Series, given: str | None) -> dict[str, str]:
    """Raises unless each label has a zone. `given` may stand in for one label, but not for two."""
    zones = {label: zone_of(label, given) for label in labels.drop_nulls().unique().sort().head(1000)}
    unknown = [label[:40] for label, zone in zones.items() if zone is None]
    if unknown and not given:
        raise InputError(
            f"column {labels.name!r} shows that times are local ({', '.join(unknown[:5])}); "
            "name their zone with --timezone."
        )
    if len(unknown) > 1:
        raise InputError(
            f"column {labels.name!r} holds several time zones ({', '.join(unknown[:5])}), which one "
            "--timezone can't stand for; write each as an offset, such as +08:00."
        )
    return {label: zone or str(given) for label, zone in zones.items()}


def rows_to_utc(local: pl.Series, labels: pl.Series, zones: dict[str, str], warnings: list[str]) -> pl.Series:
    """Null where a row has no label."""
    utc = local.clear(len(local))
    for label, zone in zones.items():
        at = (labels == label).arg_true()
        utc = utc.scatter(at, to_utc(local.gather(at), zone, warnings))
    return utc
