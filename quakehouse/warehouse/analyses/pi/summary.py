"""Marks the best span of a [pi] run, and gives its headline."""

import polars as pl

from quakehouse.errors import InsufficientData
from quakehouse.warehouse.analyses.contract import Outcome, concatenate


def summarise(outcomes: list[Outcome]) -> Outcome:
    outcome = concatenate(outcomes)
    spans = outcome.tables["pi_span"]
    if "pi_map" not in outcome.tables:
        raise InsufficientData(spans["reason"][0])
    if "skill" not in spans.columns:
        row = spans.row(0, named=True)
        outcome.summary = (
            f"The maps up to {row['t2']:%Y-%m-%d} are untested: the selection has no"
            f" M ≥ {row['target_magnitude']} on the grid in their test period."
        )
        return outcome
    ranked = spans.sort(pl.col("log_likelihood").fill_nan(None), "skill", descending=True, nulls_last=True)
    row = ranked.row(0, named=True)
    outcome.tables["pi_span"] = spans.with_columns(best=pl.col("t1") == row["t1"])
    verdict = "is ahead of" if row["skill"] > row["skill_baseline"] else "loses to"
    outcome.summary = (
        f"The best span ({row['span_years']:.2g} years) has {row['hits']} of {row['n_targets']}"
        f" M ≥ {row['target_magnitude']} in hot cells. PI {verdict} the plain count of past earthquakes:"
        f" skill {row['skill']:.3f} against {row['skill_baseline']:.3f}."
    )
    return outcome
