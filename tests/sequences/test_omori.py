from datetime import datetime

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from quakehouse.analytics.etas import omori_delays
from quakehouse.analytics.omori import OmoriLaw, fit_omori
from quakehouse.errors import InputError, InsufficientData


def sequence(law, rng, end_days=100):
    decaying = OmoriLaw(law.k, law.c_days, law.omori_p).count(0, end_days)
    aftershocks = omori_delays(rng.random(rng.poisson(decaying)), law.c_days, law.omori_p, end_days)
    return np.append(aftershocks, rng.uniform(0, end_days, rng.poisson(law.background_per_day * end_days)))


@given(omori_p=st.sampled_from([0.5, 1.0, 1 + 1e-12, 1.7]), c_days=st.floats(0.01, 2), start=st.floats(0, 5))
def test_the_count_is_the_integral_of_the_rate(omori_p, c_days, start):
    law = OmoriLaw(20, c_days, omori_p, 0.3)
    assert law.count(start, 30) == pytest.approx(integrate.quad(law.rate, start, 30)[0], rel=1e-6)


@pytest.mark.parametrize(
    ("law", "start_days"),
    [(OmoriLaw(100, 0.05, 1.2), 0), (OmoriLaw(150, 0.2, 1.0, background_per_day=2), 0.02)],
)
def test_the_fit_is_unbiased_and_its_errors_are_right(law, start_days):
    rng = np.random.default_rng(0)
    fits = [fit_omori(sequence(law, rng), start_days, 100, law.background_per_day) for _ in range(80)]
    for name, error in (("k", "k_std"), ("c_days", "c_std_days"), ("omori_p", "omori_p_std")):
        values = np.array([getattr(fit.law, name) for fit in fits])
        assert values.mean() == pytest.approx(getattr(law, name), abs=0.4 * values.std())
        assert np.mean([getattr(fit, error) for fit in fits]) == pytest.approx(values.std(), rel=0.25)
    assert np.mean([fit.ks_p < 0.05 for fit in fits]) <= 0.05


def test_a_second_sequence_or_no_decay_is_flagged():
    rng, law = np.random.default_rng(0), OmoriLaw(50, 0.05, 1.1)
    assert fit_omori(np.append(sequence(law, rng), 30 + sequence(law, rng)), 0, 100).ks_p < 1e-6
    assert fit_omori(np.linspace(1, 100, 200), 0, 100).on_edge
    with pytest.raises(InsufficientData):
        fit_omori([1, 2, 3], 0, 100)
    with pytest.raises(InputError):
        fit_omori([1, 2, 3], 5, 5)


def test_a_study_finds_a_planted_sequence_that_the_catalogs_end_cuts(store):
    rng = np.random.default_rng(0)
    days = np.concatenate([[0], rng.uniform(-1500, 0, 3000), sequence(OmoriLaw(300, 0.05, 1.2, 2), rng, 60)])
    magnitudes = np.append(6.0, (2.45 + rng.exponential(0.43, days.size - 1)).clip(max=5).round(1))
    times = np.datetime64(datetime(2010, 1, 1), "us") + (days * 86400e6).astype("timedelta64[us]")
    latitudes, longitudes = rng.normal(45, 0.03, (2, days.size))
    store.ingest(
        pl.DataFrame({"time": times, "latitude": latitudes, "longitude": longitudes, "magnitude": magnitudes})
    )
    store.refresh({"name": "decay", "omori": {}})
    fit = store.sql("SELECT * FROM omori_fit WHERE magnitude = 6").row(0, named=True)
    assert fit["omori_p"] == pytest.approx(1.2, abs=3 * fit["omori_p_std"])
    assert fit["omori_p_std"] < 0.04
    assert (fit["end_days"], fit["background_per_day"]) == pytest.approx((60, 2), abs=0.2)
    curve = store.sql("SELECT * FROM omori_curve").filter(event_id=fit["event_id"])
    expected = (curve["fitted_rate_per_day"] * (curve["end_days"] - curve["start_days"])).sum()
    assert curve["n"].sum() == fit["n"] == pytest.approx(expected, rel=0.02)
