"""Dates that count the days of the year, as in 2020-074T01:02:03, rewritten with a month and a day."""

import re

import polars as pl

from quakehouse.readers.cells import sample_of

YEAR_AND_DAY = r"^\s*(?P<year>(?:19|20)[0-9]{2})[-/.,: ]?\(?(?P<day>[0-2][0-9]{2}|3[0-6][0-9])\)?"
# A full stop before three digits more often makes a decimal year, so there a time of day must follow.
ORDINAL = YEAR_AND_DAY + r"(?:[-T ,:._]+(?P<clock>[0-9]{1,2}[:.,]?[0-9]{2}.*))?\s*$"
NUMBER = r"\s*[0-9]+\.[0-9]+\s*"
CLOCK = r"^([0-9]{1,2})[:.,]?([0-9]{2})[:.,]?([0-9]{2})"


def date_of(year: pl.Expr, day: pl.Expr) -> pl.Expr:
    """Null for a day that the year doesn't have."""
    is_valid = year.is_between(1, 9999) & day.is_between(1, 366)
    year, day = (pl.when(is_valid).then(part).cast(pl.Int32) for part in (year, day))
    date = pl.date(year, 1, 1) + pl.duration(days=day - 1)
    return pl.when(date.dt.year() == year).then(date)


def with_months(values: pl.Series) -> pl.Series:
    """A column of such dates as ISO text. Any other column is returned as it is."""
    sample = sample_of(values, 50) if values.dtype == pl.String or values.dtype.is_integer() else []
    fits = [text for text in sample if re.match(ORDINAL, text) and not re.fullmatch(NUMBER, text)]
    if len(fits) <= 0.9 * len(sample):
        return values
    text = values.cast(pl.String)
    parts = text.str.extract_groups(ORDINAL).struct.unnest()
    date = date_of(pl.col("year").cast(pl.Int32), pl.col("day").cast(pl.Int32)).cast(pl.String)
    clock = (" " + pl.col("clock").str.replace(CLOCK, "$1:$2:$3")).fill_null("")
    return parts.select(date + clock).to_series().fill_null(text).rename(values.name)
