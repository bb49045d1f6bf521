"""A few bad rows are set aside with their reasons. Many mean systematic damage, and the file is refused."""

import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import CUT_SHORT, EXTRA_SEPARATOR, LINE, PROBLEM, Table, as_text, own_columns
from quakehouse.readers.meaning import judgements
from quakehouse.readers.meaning.numbers import is_missing

RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "depth_km": (-12, judgements.DEEPEST_KM),
    "magnitude": (-9, 10),
}
MAX_BAD_SHARE = 0.05
FEW_BAD_ROWS = 3
MAX_FOOTNOTES = 20


def set_aside(
    rows: pl.DataFrame, events: pl.DataFrame, columns: dict[str, str], time: dict[str, str], table: Table
) -> tuple[pl.Series, pl.DataFrame]:
    """Each row's problem or null, and the rows for `rejects`. `events` is what was read from `rows`."""
    problems = _problems(rows, events, columns, time)
    rejects = _rejects(rows, problems)
    footnotes = _count_footnotes(events, problems)
    _refuse_systematic_damage(rejects.head(rejects.height - footnotes), rows.height - footnotes, table)
    return problems, rejects


def _problems(
    rows: pl.DataFrame, events: pl.DataFrame, columns: dict[str, str], time: dict[str, str]
) -> pl.Series:
    """Why each row can't be used, or null."""
    is_sound = pl.all_horizontal(
        pl.col("time").dt.year().is_between(1, 9999).fill_null(False),
        *(pl.col(field).is_between(*bounds).fill_null(True) for field, bounds in RANGES.items()),
    )
    bad = (~events.select(is_sound).to_series() & rows[PROBLEM].is_null()).arg_true()
    if bad.is_empty():
        return rows[PROBLEM]
    written, read = rows[bad], events[bad]
    when = pl.concat_str(map(as_text, time.values()), separator=" ").str.head(60)
    has_time = pl.lit(read["time"]).dt.year().is_between(1, 9999).fill_null(False)
    reasons = [
        pl.when(is_missing(when)).then(pl.lit("no time")),
        pl.when(~has_time).then(pl.format("time '{}' is not a valid date and time", when)),
    ]
    for field, (low, high) in RANGES.items():
        if field in columns:
            number, text = pl.lit(read[field]), as_text(columns[field]).str.head(40)
            reasons += [
                pl.when(number.is_nan()).then(pl.format(f"{field} '{{}}' is not a number", text)),
                pl.when(~number.is_between(low, high)).then(
                    pl.format(f"{field} '{{}}' is outside {low:g} to {high:g}", text)
                ),
            ]
    return rows[PROBLEM].clone().scatter(bad, written.select(pl.coalesce(reasons)).to_series())


def _rejects(rows: pl.DataFrame, problems: pl.Series) -> pl.DataFrame:
    bad = rows.with_columns(problems.alias(PROBLEM))[problems.is_not_null().arg_true()]
    cells = pl.concat_str(map(as_text, own_columns(bad)), separator=EXTRA_SEPARATOR)
    text = cells.str.strip_chars_end(EXTRA_SEPARATOR).str.replace_all(EXTRA_SEPARATOR, " | ", literal=True)
    return bad.select(line=LINE, reason=pl.col(PROBLEM).str.replace_all(r"[\x00-\x1f]", " "), text=text)


def _count_footnotes(events: pl.DataFrame, problems: pl.Series) -> int:
    """The rows of prose below the last event. They are set aside, but are no sign of damage."""
    is_prose = problems.is_not_null() & events["time"].is_null() & events["latitude"].fill_nan(None).is_null()
    count = int(is_prose.reverse().cum_min().sum())
    return count if count <= MAX_FOOTNOTES and count < events.height else 0


def _refuse_systematic_damage(rejects: pl.DataFrame, total: int, table: Table) -> None:
    bad = rejects.height
    if 2 * bad <= total and (bad <= FEW_BAD_ROWS or bad <= MAX_BAD_SHARE * total):
        return
    line, reason, _ = rejects.row(0)
    if reason == CUT_SHORT:
        cure = "download it again"
    elif reason.startswith("depth_km") and "outside" in reason:
        cure = "check the sign of the depths, and give their unit with --depth-unit"
    elif "outside" in reason:
        cure = (
            "if a spreadsheet lost or moved the decimal points, ingest the original download; "
            "if columns are swapped, name them with --column"
        )
    elif reason.startswith("time"):
        cure = "write times as 2024-04-03 07:58:09, or see --date-order and --column time=HEADER"
    else:
        cure = "mend the file, or name the right columns with --column"
    raise InputError(f"{bad:,} of {total:,} rows are damaged ({table.row_name} {line:,}: {reason}); {cure}.")
