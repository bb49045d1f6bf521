from datetime import datetime

import polars as pl
import pytest
from pydantic import ValidationError

from quakehouse.errors import InsufficientData, StudyError
from quakehouse.warehouse.analyses.pi import ANALYSIS as PI

YEAR = pl.col("time").dt.year()


def year(number):
    return datetime(number, 1, 1)


def test_defaults_suit_a_catalog_across_180_degrees(run, steady):
    plan, outcome = run(PI, steady)
    used, spans = plan.parameters, outcome.tables["pi_span"]
    assert (used["t0"], used["t2"], used["cell_deg"], used["target_magnitude"]) == (
        year(2000),
        year(2013),
        0.1,
        5,
    )
    assert used["columns"] <= 31
    assert outcome.tables["pi_map"].height == spans.height * used["columns"] * used["rows"]
    assert spans.filter("best")["log_likelihood"].item() == spans["log_likelihood"].max()
    assert spans["expected_targets"][0] == pytest.approx(0.01 * 7 * 365.25, rel=0.3)
    assert outcome.tables["pi_rate"]["n"].sum() == spans["n_events"][0]
    assert "loses to the plain count" in outcome.summary


def test_a_stated_t2_hides_later_events_from_the_map_and_every_default(run, steady):
    moved = steady.with_columns(
        latitude=pl.col("latitude") + 30 * (YEAR >= 2015), magnitude=pl.col("magnitude") + (YEAR >= 2012)
    )
    (plan, outcome), (other_plan, other) = (run(PI, events, t2=year(2012)) for events in (steady, moved))
    assert plan.parameters == other_plan.parameters
    assert outcome.tables["pi_map"].equals(other.tables["pi_map"])
    assert outcome.tables["pi_span"]["expected_targets"].equals(other.tables["pi_span"]["expected_targets"])


def test_a_map_up_to_the_end_of_the_data_is_stored_as_untested(run, steady):
    _, outcome = run(PI, steady, t1=year(2010), t2=year(2020))
    span = outcome.tables["pi_span"].row(0, named=True)
    assert (span["n_targets"], span["test_end"]) == (0, year(2030))
    assert outcome.tables["pi_map"].height == span["n_cells"]
    assert "untested" in outcome.summary


def test_a_distant_stray_does_not_stretch_the_grid(run, steady):
    plan, _ = run(PI, pl.concat([steady, steady.head(1).with_columns(latitude=40.0)]))
    assert plan.parameters["rows"] < 30
    assert "distant events" in plan.notes[0]


def test_a_preset_adapts_its_dates_and_magnitude(run, steady):
    plan, _ = run(PI, steady, adapt=True, mc=2.0, t0=year(1973), t1=[year(1990), year(2005)], t2=year(2012))
    assert [plan.parameters[key] for key in ("mc", "t0", "t1")] == [3.0, year(2000), [year(2005)]]
    assert len(plan.notes) == 3


def test_too_few_events_skip_it_and_too_many_cells_are_refused(run, steady):
    with pytest.raises(InsufficientData, match="needs 50 events"):
        run(PI, steady.head(40))
    with pytest.raises(StudyError, match="cell_deg"):
        run(PI, steady, cell_deg=0.001)


@pytest.mark.parametrize(
    "keys",
    [{"t0": "2005-01-01", "t2": "2001-01-01"}, {"t1": "2005-01-01", "t2": "2005-01-01"}, {"cell_deg": 0}],
)
def test_a_bad_section_is_refused(keys):
    with pytest.raises(ValidationError):
        PI.settings(**keys)
