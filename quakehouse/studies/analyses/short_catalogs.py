"""What the default study leaves out on a sequence or a swarm of days or months."""

from quakehouse.analytics.arrays import DAYS_PER_YEAR
from quakehouse.errors import InsufficientData
from quakehouse.studies.analyses.phrases import counted
from quakehouse.studies.selection.selection import Selection

SHORT_YEARS = 2
NEEDING_YEARS = ("pi", "ttf")


def is_short(selection: Selection) -> bool:
    return (selection.end - selection.start).days < SHORT_YEARS * DAYS_PER_YEAR


def refuse_by_default(analysis: str, selection: Selection) -> InsufficientData | None:
    if analysis in NEEDING_YEARS and is_short(selection):
        days = round(float(selection.days[-1] - selection.days[0])) if selection.days.size else 0
        span = counted(days, "day") if days else "under a day"
        return InsufficientData(
            f"It needs years of catalog, and this one spans {span}; [{analysis}] asks for it anyway."
        )
    return None
