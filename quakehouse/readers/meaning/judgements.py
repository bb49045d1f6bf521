"""Judgements that need a whole column: placeholder magnitudes, the depth unit, and what counts as an id."""

import numpy as np
import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import ReadOptions, Table, column_option
from quakehouse.readers.meaning.headers import described
from quakehouse.readers.meaning.numbers import without_noise

KM_PER_UNIT = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
DEEPEST_KM = 800.0
NO_MAGNITUDE = [
    -9.0,
    -9.9,
    -9.99,
    -10.0,
    -99.0,
    -99.9,
    -99.99,
    -999.0,
    -999.9,
    -9999.0,
    9.99,
    99.0,
    99.9,
    99.99,
    999.0,
]
NO_DEPTH = [-99.0, -99.9, -999.0, -999.9, -9999.0, 999.0, 999.9, 9999.0]
NO_COORDINATE = [-999.0, -999.9, -9999.0, 999.0, 999.9, 9999.0]
NO_SCALE = ("n", "un", "unk", "unknown")
SPIKE_RATIO = 5


def without(values: pl.Series, placeholders: list[float]) -> pl.Series:
    low, high = values.min(), values.max()
    if isinstance(low, float) and isinstance(high, float):
        placeholders = [value for value in placeholders if low <= value <= high]
    if not placeholders:
        return values
    is_placeholder = np.isin(values.to_numpy(), placeholders)
    return values.set(pl.Series(is_placeholder), None) if is_placeholder.any() else values


def zero_is_placeholder(magnitudes: pl.Series) -> bool:
    """Whether 0.0 is a spike above its neighbouring values, or stands far from every other magnitude."""
    zeros = (magnitudes == 0).sum()
    near = magnitudes.filter((magnitudes != 0) & (magnitudes.abs() <= 1))
    if not zeros or near.is_empty():
        return bool(zeros)
    sides = (near.filter(near < 0).max(), near.filter(near > 0).min())
    return zeros >= SPIKE_RATIO * max((near == side).sum() for side in sides if side is not None)


def real_magnitudes(magnitudes: pl.Series, types: pl.Series, table: Table) -> pl.Series:
    magnitudes = without(magnitudes, NO_MAGNITUDE)
    is_none = (magnitudes == 0).fill_null(False)
    if table.zero_magnitude == "real" or not is_none.any():
        return magnitudes
    if table.zero_magnitude == "judge" and not zero_is_placeholder(magnitudes):
        unknown = [name for name in types.filter(is_none).unique().drop_nulls() if name.lower() in NO_SCALE]
        is_none &= types.is_in(unknown).fill_null(False)
    if is_none.any():
        table.notes.append("magnitude 0.0 stands for none")
    return magnitudes.set(is_none, None)


def depths_in_km(depths: pl.Series, table: Table, options: ReadOptions, *, counts_up: bool) -> pl.Series:
    unit = options.depth_unit or table.depth_unit or described(depths.name).depth_unit
    if counts_up:
        table.notes.append(f"{depths.name!r} counts upward, so its sign was changed")
        depths = (0.0 - without(depths, NO_DEPTH if unit in (None, "km") else [])).rename(depths.name)
    known = without(depths, NO_DEPTH).fill_nan(None).drop_nulls()
    too_deep = (known > DEEPEST_KM).sum()
    if unit in (None, "km") and not options.depth_unit and too_deep:
        if 2 * too_deep > len(known):
            unit = "m"
            table.warnings.append(
                f"most depths exceed {DEEPEST_KM:.0f}, so they were read as metres; "
                "if they are feet, pass --depth-unit ft"
            )
        elif too_deep > max(1, len(known) / 20):
            raise InputError(
                f"{too_deep:,} of {len(known):,} depths are below {DEEPEST_KM:.0f} km; "
                "if they are in metres, pass --depth-unit m."
            )
    if len(known) >= 10 and (known < 0).sum() > 0.9 * len(known):
        table.warnings.append(
            "nearly all depths are negative, which means above sea level; if they are below it, "
            f"pass {other_sign(depths.name, counts_up=counts_up)}"
        )
    if unit in (None, "km"):
        return without(depths, NO_DEPTH)
    if not table.depth_unit:
        table.notes.append(f"depths converted from {unit} to km")
    return without_noise((depths * KM_PER_UNIT[unit]).round(9))  # 9,200 m is 9.2 km, not 9.200000000000001.


def other_sign(header: str, *, counts_up: bool) -> str:
    """The option that turns a column of depths over."""
    return column_option("depth", ("+" if counts_up else "-") + header)


def is_row_counter(ids: pl.Series) -> bool:
    """Whether the ids just number the rows, from 0 or 1, perhaps with some rows since taken out."""
    if ids.head(100).cast(pl.Int64, strict=False).null_count():
        return False
    numbers = ids.cast(pl.Int64, strict=False)
    return bool((numbers <= 1).any() and numbers.is_between(0, 2 * len(ids)).all())
