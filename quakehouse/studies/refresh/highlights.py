"""The few things to know of a study, in the order in which the summary and the report give them."""

from dataclasses import dataclass
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from quakehouse.warehouse.storage.quoting import literal

# The analyses whose sentence holds a figure to believe, with its label.
LEADING_ANALYSES = {
    "forecast": "Forecast",
    "mc": "Mc",
    "b_value": "b",
    "iop": "Recurrence",
    "maps": "b map",
    "profile": "b in depth",
    "zones": "Zones",
    "rate_change": "Rate change",
    "etas": "ETAS",
}
# Findings that tell one catalog from another. The rest have much the same answer everywhere.
LEADING_CLAIMS = (
    *("b_changes", "rate_changes", "b_varies", "b_varies_in_space", "b_varies_with_depth", "rate_is_steady"),
    *("recurrence_matches_record", "law_plausible", "etas_beats_poisson"),
)


class Figure(NamedTuple):
    analysis: str
    label: str
    sentence: str


class Finding(NamedTuple):
    claim: str
    question: str
    verdict: str
    supported: bool | None


@dataclass(frozen=True)
class Highlights:
    concerns: list[str]  # From the view `health`, of the whole catalog.
    figures: list[Figure]
    findings: list[Finding]
    other_findings: list[Finding]


def read_highlights(connection: DuckDBPyConnection, study: str) -> Highlights:
    name = literal(study)
    [(catalog,)] = connection.execute(f"SELECT catalog FROM studies WHERE study = {name}").fetchall()
    concerns = connection.execute(
        f"""SELECT message FROM health WHERE is_concern AND catalog = {literal(catalog)}
        QUALIFY row_number() OVER (PARTITION BY check_name ORDER BY value DESC, start_time) = 1
        ORDER BY check_name = 'placeholder_depths', check_name != 'holes', check_name"""
    ).fetchall()
    query = f"SELECT analysis, summary FROM run_log WHERE study = {name} AND is_current AND status = 'ok'"
    sentences = dict(connection.execute(query).fetchall())
    query = (
        f"SELECT claim, question, verdict, supported FROM claims WHERE study = {name} ORDER BY"
        " run_id, question"
    )
    findings = [Finding(*row) for row in connection.execute(query).fetchall()]
    # That nothing could be held against the record is said by the figure's absence.
    leading = [
        finding
        for claim in LEADING_CLAIMS
        for finding in findings
        if finding.claim == claim and (finding.supported is not None or claim != "recurrence_matches_record")
    ]
    return Highlights(
        [message for (message,) in concerns],
        [Figure(key, label, sentences[key]) for key, label in LEADING_ANALYSES.items() if sentences.get(key)],
        leading or findings,
        [finding for finding in findings if leading and finding not in leading],
    )
