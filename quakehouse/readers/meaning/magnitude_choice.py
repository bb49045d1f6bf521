"""Which of one event's magnitudes to take where none is preferred.

Mw; else Ms if it is 6 or more, where mb saturates; else mb, Ms, ML; else the first listed. Below 6, Ms runs
well under mb. A plain scale comes before its variants (Mw before Mwp, mb before mB).
"""

from collections.abc import Sequence
from functools import lru_cache

import polars as pl

LARGE_MS = 6.0
FAMILIES = {"mw": 0, "mb": 4, "ms": 6, "ml": 8}  # A variant's rank is one more.
LARGE_MS_RANK, OTHER_RANK, ZERO_RANK, UNUSABLE_RANK = 2, 10, 11, 12
# Outside these lie only placeholders, such as -9, -9.9, 9.99 and 99.
SMALLEST, LARGEST = -8.9, 9.9


def rank_of(size: float | str | None, scale: str | None) -> int:
    """The lowest rank is the best. A 0.0 comes late, as beside another magnitude it stands for none."""
    try:
        size = float("nan" if size is None else size)
    except ValueError:
        return UNUSABLE_RANK
    if not SMALLEST < size < LARGEST:
        return UNUSABLE_RANK
    return _scale_rank(scale or "", size >= LARGE_MS) if size else ZERO_RANK


@lru_cache(maxsize=256)
def _scale_rank(scale: str, is_large: bool) -> int:
    name = scale.strip().lower()
    if name[:2] not in FAMILIES:
        return OTHER_RANK
    is_variant = len(name) > 2 or scale.strip() == "mB"
    return (LARGE_MS_RANK if is_large and name[:2] == "ms" else FAMILIES[name[:2]]) + is_variant


def rank(size: pl.Expr, scale: pl.Expr) -> pl.Expr:
    """`rank_of` for columns. `size` is a number, and may be null."""
    scale = scale.str.strip_chars()
    family = scale.str.to_lowercase().str.head(2)
    is_variant = ((scale.str.len_chars() > 2) | (scale == "mB")).cast(pl.Int8)
    usual = family.replace_strict(FAMILIES, default=None, return_dtype=pl.Int8)
    of_scale = pl.when((family == "ms") & (size >= LARGE_MS)).then(LARGE_MS_RANK).otherwise(usual)
    return (
        pl.when(size == 0)
        .then(ZERO_RANK)
        .when(size.is_between(SMALLEST, LARGEST, "none"))
        .then((of_scale + is_variant).fill_null(OTHER_RANK))
        .otherwise(UNUSABLE_RANK)
    )


def best_of(candidates: Sequence[tuple[pl.Expr, pl.Expr]]) -> tuple[pl.Expr, pl.Expr]:
    """The size and the scale of each row's best, of magnitudes that stand side by side as (size, scale)."""
    ranks = [rank(size, scale) for size, scale in candidates]
    best = pl.min_horizontal(ranks)
    wins = [(own == best) & (own < UNUSABLE_RANK) for own in ranks]
    size, scale = pl.lit(None, pl.Float64), pl.lit(None, pl.String)
    for does_win, (own_size, own_scale) in reversed(list(zip(wins, candidates, strict=True))):
        size = pl.when(does_win).then(own_size).otherwise(size)
        scale = pl.when(does_win).then(own_scale).otherwise(scale)
    return size, scale
