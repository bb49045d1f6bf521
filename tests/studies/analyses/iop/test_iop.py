from datetime import datetime

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError

from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.iop import ANALYSIS as IOP

YEAR = pl.col("time").dt.year()


@pytest.fixture(scope="module")
def taiwan_tables(run, taiwan):
    select = {"start": datetime(1994, 1, 1), "end": datetime(2010, 1, 1), "max_depth_km": 40}
    return run(IOP, taiwan, select, thresholds=[3.0, 4.0])[1].tables


@pytest.mark.parametrize(
    ("threshold", "n", "zeros", "longest", "shape", "scale", "ks"),
    [(3.0, 19_348, 2, 4.462, 0.5622, 0.5373, 0.0179), (4.0, 2_387, 0, 28.597, 0.5227, 4.6825, 0.0490)],
)
def test_taiwan_gives_the_independent_values(taiwan_tables, threshold, n, zeros, longest, shape, scale, ks):
    summary = taiwan_tables["iop_summary"].filter(threshold=threshold)
    gamma = taiwan_tables["iop_fit"].filter(threshold=threshold, distribution="gamma")
    assert summary.select("n", "n_zero").row(0) == (n, zeros)
    assert summary["max_days"].item() == pytest.approx(longest, abs=5e-4)
    assert gamma.select("shape", "scale", "ks").row(0) == pytest.approx((shape, scale, ks), abs=5e-5)


def test_defaults_recover_a_poisson_catalog(run, steady):
    plan, outcome = run(IOP, steady, decluster="none")
    assert plan.parameters["thresholds"][:4] == [3.0, 3.5, 4.0, 4.5]
    assert outcome.tables["iop_rate"].select("a", "b").row(0) == pytest.approx((3, 1), abs=0.15)
    assert outcome.tables["iop_unified"]["shape"].to_numpy() == pytest.approx(1, abs=0.05)
    rows = outcome.tables["recurrence"].filter(~pl.col("preferred"))
    poisson = 1 - np.exp(
        -365.25 * 10 ** (3 - rows["magnitude"].to_numpy()) * rows["horizon_years"].to_numpy()
    )
    assert rows["probability"].to_numpy() == pytest.approx(poisson, abs=0.1)
    assert rows["magnitude"].max() <= steady["magnitude"].max()


def test_a_hole_is_reported_and_changes_neither_intervals_nor_rate(run, steady):
    _, outcome = run(IOP, steady.filter(~YEAR.is_in([2005, 2006])), decluster="none", thresholds=[3.0, 4.0])
    summary = outcome.tables["iop_summary"]
    assert summary["n_across_holes"].to_list() == [1, 1]
    assert summary["rate_per_day"][0] == pytest.approx(1, abs=0.02)
    assert summary["max_days"][0] < 15
    assert outcome.tables["iop_hole"]["start_time"].dt.year().to_list() == [2004]
    assert any("hole from 2004-12" in note for note in outcome.notes)


def test_each_threshold_has_its_own_complete_period_unless_it_is_stated(run, steady):
    improved = steady.filter((YEAR >= 2005) | (pl.col("magnitude") >= 3.5))
    default, _ = run(IOP, improved)
    stated, _ = run(IOP, improved, thresholds=[3.0, 4.0])
    adapted, _ = run(IOP, improved, adapt=True, thresholds=[2.0, 3.0, 4.0])
    assert [start.year for start in default.parameters["starts"][:3]] == [2005, 2000, 2000]
    assert [start.year for start in stated.parameters["starts"]] == [2000, 2000]
    assert [start.year for start in adapted.parameters["starts"]] == [2005, 2000]
    assert "incomplete at threshold 3.0" in stated.notes[0]
    assert "2.0 was left out" in adapted.notes[0]


def test_elapsed_time_runs_to_the_stated_date_and_no_later_event_is_used(run, steady):
    as_of = datetime(2015, 1, 1)
    rows = run(IOP, steady, as_of=as_of, magnitudes=[5.5, 9.0])[1].tables["recurrence"]
    cut = run(IOP, steady.filter(YEAR < 2015), as_of=as_of, magnitudes=[5.5, 9.0])[1].tables["recurrence"]
    last = steady.filter(YEAR < 2015, pl.col("magnitude") >= 5.5)["time"].max()
    waits = rows.filter(distribution="gamma").unique("magnitude").sort("magnitude")
    assert waits["elapsed_years"].to_list() == pytest.approx([(as_of - last).days / 365.25, 15], abs=0.01)
    assert rows["elapsed_years"].equals(cut["elapsed_years"])
    assert rows["probability"].to_numpy() == pytest.approx(cut["probability"].to_numpy(), rel=0.01)


def test_a_threshold_with_too_few_events_keeps_its_row_and_a_reason(run, steady):
    _, outcome = run(IOP, steady, thresholds=[4.0, 9.0])
    assert "there are 0" in outcome.tables["iop_summary"]["reason"][1]
    assert outcome.tables["recurrence"]["magnitude"].unique().to_list() == [4.0]


def test_too_few_events_or_equal_intervals_skip_the_analysis(run, steady):
    clockwork = steady.head(60).with_columns(time=datetime(2000, 1, 1) + pl.duration(days=pl.int_range(60)))
    with pytest.raises(InsufficientData, match="No threshold"):
        run(IOP, steady.head(8))
    with pytest.raises(InsufficientData, match="all equal"):
        run(IOP, clockwork, decluster="none", thresholds=3.0)


@pytest.mark.parametrize(
    "keys", [{"starts": ["2000-01-01"]}, {"ranges": [[5, 4]]}, {"horizon_years": 0}, {"thresholds": []}]
)
def test_a_bad_section_is_refused(keys):
    with pytest.raises(ValidationError):
        IOP.settings(**keys)


def test_the_claim_follows_the_truth(run, steady):
    echoes = steady[::5].with_columns(pl.col("time") + pl.duration(minutes=pl.int_range(pl.len()) % 50 + 1))
    plain, clustered = (
        run(IOP, events, decluster="none", thresholds=[3.0, 4.0])[1].tables["claims"].row(-1, named=True)
        for events in (steady, pl.concat([steady, echoes]))
    )
    assert (plain["claim"], plain["supported"], plain["n_tests"]) == ("gamma_beats_exponential", False, 2)
    assert clustered["supported"]
    assert "more clustered" in clustered["verdict"]


def test_a_probability_lies_in_its_interval_and_stands_beside_the_poisson_answer(run, steady):
    rows = run(IOP, steady, thresholds=[3.0, 4.0], magnitudes=6.5)[1].tables["recurrence"]
    assert rows.select(pl.col("probability").is_between("probability_low", "probability_high").all()).item()
    expected = 365.25 * rows["rate_per_day"] * rows["horizon_years"]
    assert rows["probability_poisson"].to_numpy() == pytest.approx(1 - np.exp(-expected.to_numpy()))
