import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quakehouse.readers.meaning.magnitude_choice import best_of, rank, rank_of


@pytest.mark.parametrize(
    ("listed", "best"),
    [
        ([(4.4, "mb"), (3.2, "MS")], (4.4, "mb")),
        ([(6.9, "mb"), (8.1, "MS"), (8.8, "MW")], (8.8, "MW")),
        ([(6.4, "mb"), (8.0, "Ms1"), (8.1, "MS")], (8.1, "MS")),
        ([(5.8, "mb"), (6.0, "Ms")], (6.0, "Ms")),
        ([(4.0, "ML"), (3.9, "Ms")], (3.9, "Ms")),
        ([(5.9, "mB"), (5.5, "mb")], (5.5, "mb")),
        ([(2.1, "MD"), (2.2, None)], (2.1, "MD")),
        ([(0.0, "Mw"), (-9.9, "mb"), (None, "Ms"), (3.1, "ML")], (3.1, "ML")),
        ([(9.99, "Mw")], (None, None)),
    ],
)
def test_the_best_of_one_events_magnitudes(listed, best):
    candidates = [(pl.lit(size, pl.Float64), pl.lit(scale, pl.String)) for size, scale in listed]
    size, scale = best_of(candidates)
    assert pl.select(size=size, scale=scale).row(0) == best


SIZES = st.none() | st.floats() | st.sampled_from([0.0, 5.9, 6.0])
SCALES = st.sampled_from([None, "", "M", "Mw", "Mww", " mb", "mB", "MS", "Ms_20", "ML", "MLv", "Md"])


@settings(max_examples=15)
@given(st.lists(st.tuples(SIZES, SCALES), min_size=20))
def test_columns_and_single_values_rank_alike(listed):
    frame = pl.DataFrame(listed, {"size": pl.Float64, "scale": pl.String}, orient="row")
    ranks = frame.select(rank(pl.col("size"), pl.col("scale"))).to_series()
    assert ranks.to_list() == [rank_of(*pair) for pair in listed]
