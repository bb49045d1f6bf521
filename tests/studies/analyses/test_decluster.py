import polars as pl

from quakehouse.studies.analyses.decluster import ANALYSIS as DECLUSTER


def test_declustering_that_removes_the_aftershocks_passes_and_one_that_does_not_fails(run, steady):
    seconds = pl.duration(seconds=pl.int_range(pl.len()) % 59 + 1)
    aftershocks = steady[::4].with_columns(pl.col("time") + seconds, magnitude=3.0)
    methods = [{"method": "double_link", "days": 0.001, "min_mainshock": 3}, "double_link"]
    _, outcome = run(DECLUSTER, pl.concat([steady, aftershocks]), methods=methods, magnitudes=[3.0, 4.0, 5.0])
    assert outcome.tables["claims"].select("subject", "supported").rows() == [
        ("double_link(days=0.001, min_mainshock=3)", True),
        ("double_link", False),
    ]
    curve = outcome.tables["cumulative_count"].filter(method="none", min_magnitude=3.0)
    assert curve.height <= 300
    assert curve["n"].is_sorted()
    assert curve["n"][-1] == steady.height + aftershocks.height


def test_a_tiny_catalog_cannot_tell(run, steady):
    claims = run(DECLUSTER, steady.head(20))[1].tables["claims"]
    assert claims["supported"].to_list() == [None, None]
