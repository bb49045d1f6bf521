"""The headline of an [iop] run."""

import polars as pl

from quakehouse.errors import InsufficientData
from quakehouse.warehouse.analyses.contract import Outcome, concatenate

MANY_ZEROS = 0.01


def summarise(outcomes: list[Outcome]) -> Outcome:
    outcome = concatenate(outcomes)
    if "iop_fit" not in outcome.tables:
        raise InsufficientData(outcome.tables["iop_summary"]["reason"][0])
    coarse = outcome.tables["iop_summary"].filter(pl.col("n_zero") > MANY_ZEROS * pl.col("n"))["threshold"]
    if len(coarse):
        outcome.notes.append(
            f"Over 1% of the intervals are zero at thresholds {', '.join(map(str, coarse))}: the times are"
            " too coarse for those fits, or events are repeated."
        )
    best = outcome.tables["iop_fit"].filter("best")["distribution"]
    winner = best.mode().sort()[0]
    outcome.summary = (
        f"The {winner} fits the intervals best at {(best == winner).sum()} of {len(best)} thresholds."
    )
    if "recurrence" in outcome.tables:
        outcome.summary += " " + _recurrence_sentence(outcome.tables["recurrence"])
    return outcome


def _recurrence_sentence(recurrence: pl.DataFrame) -> str:
    largest = recurrence.filter(pl.col("magnitude") == pl.col("magnitude").max(), distribution="gamma")
    row = largest.row(largest.height // 2, named=True)
    years = f"{row['horizon_years']:g} year" + "s" * (row["horizon_years"] != 1)
    return (
        f"The unified gamma gives M ≥ {row['magnitude']} a chance of {_percent(row['probability'])}"
        f" within {years} of {row['as_of']:%Y-%m-%d}."
    )


def _percent(probability: float) -> str:
    """Never 0% or 100%: the model knows no certainty."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"
