"""Probabilities of coming earthquakes, and the tests that tell whether past forecasts held."""

from quakehouse.analytics.forecasting.aftershocks import Aftershocks, Regime, reasenberg_jones
from quakehouse.analytics.forecasting.comparison import paired_t_test
from quakehouse.analytics.forecasting.consistency import (
    catalog_number_test,
    catalog_share_test,
    likelihood_test,
    magnitude_test,
    number_test,
    spatial_test,
)
from quakehouse.analytics.forecasting.learning import learn_regime
from quakehouse.analytics.forecasting.reliability import reliability_table

__all__ = [
    "Aftershocks",
    "Regime",
    "catalog_number_test",
    "catalog_share_test",
    "learn_regime",
    "likelihood_test",
    "magnitude_test",
    "number_test",
    "paired_t_test",
    "reasenberg_jones",
    "reliability_table",
    "spatial_test",
]
