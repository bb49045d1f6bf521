"""The letters that HYPOINVERSE writes in its own layouts and in HYPO71's."""

import polars as pl

SCALES = {"L": "ML", "W": "Mw", "D": "Md", "B": "mb", "S": "Ms", "C": "Mc"}
SCALES |= {f"M{letter}": name for letter, name in SCALES.items()}
EVENT_TYPES = {"Q": "quarry blast", "B": "explosion", "N": "nuclear explosion"}


def scale(letter: pl.Expr) -> pl.Expr:
    """A network's own letter, such as X or Z, becomes Mx or Mz."""
    own = pl.when(letter.str.len_chars() == 1).then("M" + letter.str.to_lowercase()).otherwise(letter)
    return letter.replace_strict(SCALES, default=own, return_dtype=pl.String)


def event_type(remark: pl.Expr) -> pl.Expr:
    return remark.replace_strict(EVENT_TYPES, default=None, return_dtype=pl.String)
