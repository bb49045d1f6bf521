from datetime import date, datetime

import numpy as np
import polars as pl
import pytest

import quakehouse
from quakehouse.analytics.etas import EtasModel, simulate_etas
from quakehouse.errors import StudyError


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    store = quakehouse.open(tmp_path_factory.mktemp("ttf") / "quakes.duckdb")
    events = simulate_etas(EtasModel(background_per_day=1.5), np.random.default_rng(3))
    store.ingest(events.select("time", "latitude", "longitude", "depth_km", "magnitude"))
    return store


def rows(store, table, study):
    return store.sql(f"SELECT * FROM {table} WHERE study = '{study}'")


def test_the_check_value_through_a_study_file_and_the_preset(store, shared, tmp_path):
    study = tmp_path / "july.toml"
    study.write_text(
        'name = "july"\n[select]\nstart = 1997-07-04\nend = 1997-07-05\nmin_magnitude = 5\n[ttf]\nmc = 3.0\n'
    )
    store.ingest(shared / "catalogs/taiwan-cwb-1990-2019.csv", timezone="Asia/Taipei")
    store.refresh(study, "taiwan-ttf")
    for name in ("july", "taiwan-ttf"):
        fit = rows(store, "ttf_fit", name).row(
            by_predicate=pl.col("time").dt.date() == date(1997, 7, 4), named=True
        )
        assert (round(fit["radius_km"], 2), fit["n_pre_events"], round(fit["m"], 4)) == (11.64, 67, 0.2721)
        assert fit["k"] == pytest.approx(8.637e8, rel=1e-4)
    assert rows(store, "ttf_calibration", "july").select("source", "slope").row(0) == ("paper", 0.4964)


def test_every_candidate_is_fitted_or_rejected_and_the_tables_agree(simulated):
    simulated.refresh({"name": "all", "ttf": {"min_mainshock": 4.5, "max_mainshocks": 8, "surfaces": 2}})
    fits, rejected = rows(simulated, "ttf_fit", "all"), rows(simulated, "ttf_rejected", "all")
    candidates = simulated.sql("SELECT event_id FROM earthquakes WHERE magnitude >= 4.5")["event_id"]
    assert fits.height == 8
    assert sorted([*fits["event_id"], *rejected["event_id"]]) == sorted(candidates)
    assert rejected["reason"].null_count() == 0

    pre_events = rows(simulated, "ttf_pre_event", "all").join(fits, on="event_id", suffix="_main")
    assert pre_events.height == fits["n_pre_events"].sum()
    assert (pre_events["distance_km"] < pre_events["radius_km"]).all()
    assert (pre_events["time"] < pre_events["time_main"]).all()

    slope, intercept = np.polyfit(fits["log_moment"], np.log10(fits["k"] / fits["m"]), 1)
    stored = rows(simulated, "ttf_calibration", "all")
    assert (stored["slope"].item(), stored["intercept"].item()) == pytest.approx((slope, intercept))
    misfit = rows(simulated, "ttf_misfit", "all")
    assert misfit["event_id"].n_unique() == 2
    assert misfit["rms_ratio"].min() >= 1 - 1e-9
    ends = (
        rows(simulated, "ttf_curve", "all")
        .filter(curve="search")
        .group_by("event_id")
        .agg(pl.col("time").max())
    )
    late = ends.join(fits, on="event_id").select(
        (pl.col("time") - pl.col("predicted_time")).dt.total_seconds()
    )
    assert late.to_series().abs().max() == 0


def test_the_moment_relation_and_a_fixed_m_are_used_and_labelled(simulated):
    simulated.refresh({"name": "si", "ttf": {"moment": "hanks_kanamori", "m": 0.3, "max_mainshocks": 4}})
    fits = rows(simulated, "ttf_fit", "si")
    assert fits.select("k_unit", "search_m").unique().rows() == [("sqrt(J) / year^m", 0.3)]
    assert fits["log_moment"].to_numpy() == pytest.approx(9.1 + 1.5 * fits["magnitude"].to_numpy())


def test_a_short_period_is_skipped_with_its_reason(simulated):
    simulated.refresh({"name": "short", "select": {"end": datetime(2004, 1, 1)}, "ttf": {}})
    assert "6 years" in rows(simulated, "runs", "short")["reason"].item()


@pytest.mark.parametrize("section", [{"search_magnitudes": [7, 5]}, {"m": 0}, {"moment": "brune"}])
def test_a_bad_setting_is_named(simulated, section):
    with pytest.raises(StudyError, match=next(iter(section))):
        simulated.refresh({"name": "bad", "ttf": section})
