"""pyCSEP loads our forecasts, and its tests agree with ours."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

import quakehouse
from quakehouse.analytics import forecasting
from tests.support import poisson_catalog

csep = pytest.importorskip("csep")
DAYS = 20


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """Our store, the grids of ETAS and Poisson, the simulated catalogs' file, and what then came."""
    from csep.core.catalogs import CSEPCatalog

    folder, events = tmp_path_factory.mktemp("csep"), poisson_catalog(200)
    store, at = quakehouse.open(folder / "quakes.duckdb"), events["time"][-20]
    store.ingest(events)
    store.forecast(at=at, horizon_days=DAYS, magnitudes=2, simulations=300, cell_deg=0.5)
    *grids, simulated = store.export(folder, format="csep")
    etas, poisson = (csep.load_gridded_forecast(str(path)) for path in grids)
    came = events.filter(pl.col("time").is_between(at, at + timedelta(DAYS)))
    rows = [(str(i), int(time.timestamp() * 1000), *rest) for i, (time, *rest) in enumerate(came.rows())]
    return store, etas, poisson, simulated, CSEPCatalog(data=rows, region=etas.region)


def test_the_tests_of_grids(exported):
    from csep.core import poisson_evaluations as theirs

    _, etas, poisson, _, came = exported
    counts = came.spatial_magnitude_counts()
    assert counts.sum() > 1
    ours = forecasting.number_test(etas.event_count, came.event_count)
    assert theirs.number_test(etas, came).quantile == pytest.approx(ours)
    for test, our_test in (
        (theirs.spatial_test, forecasting.spatial_test),
        (theirs.magnitude_test, forecasting.magnitude_test),
        (theirs.conditional_likelihood_test, forecasting.likelihood_test),
    ):
        result, ours = (
            test(etas, came, num_simulations=3000, seed=1),
            our_test(etas.data, counts, simulations=3000),
        )
        assert result.observed_statistic == pytest.approx(ours.statistic)
        assert result.quantile == pytest.approx(ours.quantile, abs=0.04)
    rates = [np.repeat(grid.data.ravel(), counts.ravel().astype(int)) for grid in (etas, poisson)]
    ours = forecasting.paired_t_test(*rates, etas.event_count, poisson.event_count)
    result = theirs.paired_t_test(etas, poisson, came)
    assert (result.observed_statistic, *result.test_distribution) == pytest.approx(
        (ours.gain, ours.low, ours.high)
    )


def test_simulated_catalogs_load_with_their_empty_ones(exported):
    from csep.core.catalog_evaluations import number_test

    store, etas, _, simulated, came = exported
    counts = np.bincount(store.sql("FROM forecast_catalog")["simulation"], minlength=300)
    forecast = csep.load_catalog_forecast(str(simulated), region=etas.region)
    assert [catalog.event_count for catalog in forecast] == counts.tolist() and 0 in counts
    result = number_test(forecast, came, verbose=False)
    assert result.quantile == pytest.approx(forecasting.catalog_number_test(counts, came.event_count))
