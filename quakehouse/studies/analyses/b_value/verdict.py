"""What the estimates and the tests add up to."""

import polars as pl

from quakehouse.analytics.histogram import MIN_EVENTS
from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.b_value.settings import BValueSettings
from quakehouse.studies.analyses.claims import Claim, bonferroni, claim_rows
from quakehouse.studies.analyses.contract import Outcome, concatenate


def finish(settings: BValueSettings, parts: list[Outcome]) -> Outcome:
    outcome = concatenate(parts)
    overall = outcome.tables["b_value"].filter(period="all")
    if overall["b"].is_null().all():
        raise InsufficientData(f"No b at Mc {overall['mc'][0]}. {overall['reason'][0]}")
    first = overall.drop_nulls("b").row(0, named=True)
    error = "" if first["b_std"] is None else f" ± {first['b_std']:.3f}"
    outcome.summary = f"b is {first['b']:.3f}{error} ({first['method']}, Mc {first['mc']}, n {first['n']:,})."
    if first["n"] < MIN_EVENTS:
        outcome.notes.append("So few events say little about b, and their bootstrap error is too small.")
    if "b_test" in outcome.tables:
        outcome.tables["b_test"] = _with_verdicts(outcome.tables["b_test"], settings.significance)
    outcome.tables["claims"] = claim_rows(_b_varies(outcome.tables.get("b_test"), settings))
    return outcome


def _with_verdicts(tests: pl.DataFrame, level: float) -> pl.DataFrame:
    count = pl.col("p_published").count()
    verdicts = {"n_tests": count}
    for kind in ("published", "calibrated"):
        verdicts[f"significant_{kind}"] = pl.col(f"p_{kind}") < level
        verdicts[f"bonferroni_{kind}"] = pl.col(f"p_{kind}") * count < level
    return tests.with_columns(**verdicts)


def _b_varies(tests: pl.DataFrame | None, settings: BValueSettings) -> Claim:
    name, question, level = "b_varies", "Does b vary from year to year?", settings.significance
    if tests is None:
        evidence = f"Fewer than two calendar years have {settings.min_events} events at or above Mc."
        return Claim(name, question, None, "Can't tell whether b varies: too few years.", evidence)
    tests = tests.filter(pl.col("test") != "paired_t", pl.col("p_published").is_not_null())
    p, count, allowance, adjusted = bonferroni(tests["p_calibrated"])
    published, calibrated = tests.select("significant_published", "significant_calibrated").sum().row(0)
    evidence = (
        f"Over {tests['n_years'].to_numpy().max()} years, {published} of {tests.height} tests reject a common"
        f" b as published, and {calibrated} against {settings.simulations:,} catalogs simulated with one."
    )
    if adjusted is None or count / (settings.simulations + 1) >= level:
        supported, verdict = None, f"Can't tell whether b varies: {tests.height} tests need more simulations."
    elif supported := adjusted < level:
        verdict = "Yes, b varies more than by chance; but changing completeness can mimic a change in b."
    else:
        verdict = "No, the yearly b-values differ no more than chance allows."
    return Claim(name, question, supported, verdict, evidence, p, count, allowance, adjusted)
