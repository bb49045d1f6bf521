"""Time to failure: the release curve before each mainshock, and how well it finds that mainshock again."""

from dataclasses import asdict
from functools import partial
from typing import Any

import polars as pl

from quakehouse.analytics.ttf import SearchGrid, summarise_errors
from quakehouse.errors import InsufficientData
from quakehouse.warehouse.analyses.contract import Analysis, Outcome, Plan, concatenate
from quakehouse.warehouse.analyses.ttf.sequences import (
    find_sequences,
    fit_rows,
    settle_calibration,
    why_none_qualify,
)
from quakehouse.warehouse.analyses.ttf.settings import TtfSettings, search_magnitudes, settle_rules
from quakehouse.warehouse.analyses.ttf.tables import Trial, run_trials
from quakehouse.warehouse.selection import Selection

TRIALS_A_TASK = 20


def plan(settings: TtfSettings, selection: Selection) -> Plan:
    settled = settle_rules(settings, selection)
    rules, notes = settled.rules, list(settled.notes)
    sequences, rejected = find_sequences(settings, settled, selection)
    if not sequences:
        raise InsufficientData(why_none_qualify(rejected, rules.min_mainshock))
    calibration, source = settle_calibration(settings, fit_rows(sequences))
    if source == "paper":
        notes.append("Too few mainshocks to fit A and B; the paper's values for central Taiwan are used.")
    magnitudes = search_magnitudes(settings, rules.min_mainshock, sequences[0].magnitude)
    grid = SearchGrid(*magnitudes, settings.search_years, settings.m)

    trials = [
        Trial(sequence, calibration, rank < settings.surfaces) for rank, sequence in enumerate(sequences)
    ]
    calibration_row = asdict(calibration) | {"source": source, "moment": settings.moment, "n": len(sequences)}
    tasks = [partial(study_tables, rejected, calibration_row)]
    tasks += [
        partial(run_trials, trials[first : first + TRIALS_A_TASK], grid, settings.moment)
        for first in range(0, len(trials), TRIALS_A_TASK)
    ]
    settled_values = {
        "calibration": (calibration.slope, calibration.intercept),
        "search_magnitudes": magnitudes,
    }
    return Plan(settings.model_dump() | asdict(rules) | settled_values, tasks, finish, notes)


def study_tables(rejected: pl.DataFrame, calibration_row: dict[str, Any]) -> Outcome:
    return Outcome({"ttf_rejected": rejected, "ttf_calibration": pl.DataFrame([calibration_row])})


def finish(outcomes: list[Outcome]) -> Outcome:
    outcome = concatenate(outcomes)
    errors = outcome.tables["ttf_error_summary"] = summarise_errors(outcome.tables["ttf_error"])
    published = errors.row(0, named=True)
    outcome.summary = (
        f"{published['n']} mainshocks fitted. In hindsight the "
        f"search misses by a median {published['time_median_abs_years']:.2f} years and "
        f"{published['magnitude_median_abs']:.2f} magnitude units."
    )
    return outcome


ANALYSIS = Analysis("ttf", TtfSettings, plan)
