import numpy as np
import polars as pl
import pytest
from scipy import stats

from quakehouse.analytics.poissonian import poisson_test
from quakehouse.errors import InsufficientData
from quakehouse.warehouse.analyses.decluster import ANALYSIS as DECLUSTER


def test_the_rate_and_dispersion_tests_agree_with_scipy():
    times = np.random.default_rng(1).uniform(0, 100, 800)
    result, counts = poisson_test(times, 0, 100), np.bincount(times.astype(int))
    assert result.p_rate == pytest.approx(stats.kstest(times / 100, "uniform").pvalue, abs=2e-3)
    upper_tail = stats.chisquare(counts).pvalue
    assert result.p_dispersion == pytest.approx(2 * min(upper_tail, 1 - upper_tail))


def test_a_hole_fails_the_test_only_if_it_is_not_declared():
    times = np.random.default_rng(2).uniform(0, 100, 2000)
    times = times[(times < 40) | (times > 50)]
    assert poisson_test(times, 0, 100).p_calibrated < 0.001
    assert poisson_test(times, 0, 100, holes=[(40, 50)]).p_calibrated > 0.05


def test_clockwork_fails_and_too_few_events_are_refused():
    assert poisson_test(np.arange(200), 0, 200).p_dispersion < 1e-6
    with pytest.raises(InsufficientData, match="there are 10"):
        poisson_test(np.arange(200), 0, 10)


def test_declustering_that_removes_the_aftershocks_passes_and_one_that_does_not_fails(run, steady):
    seconds = pl.duration(seconds=pl.int_range(pl.len()) % 59 + 1)
    aftershocks = steady[::4].with_columns(pl.col("time") + seconds, magnitude=3.0)
    methods = [{"method": "double_link", "days": 0.001, "min_mainshock": 3}, "double_link"]
    _, outcome = run(DECLUSTER, pl.concat([steady, aftershocks]), methods=methods)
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
