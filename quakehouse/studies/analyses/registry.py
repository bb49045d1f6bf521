"""The list of analyses, and the whole study file that their sections make."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from pydantic import create_model

from quakehouse.studies.analyses.contract import Analysis
from quakehouse.studies.definition.settings import Section
from quakehouse.studies.definition.study import Study, check_study

ORDER = (
    *("forecast", "mc", "b_value", "maps", "profile", "zones", "iop", "rate_change"),
    *("decluster", "omori", "etas", "p_value", "pi", "ttf"),
)
SECTIONS = tuple(name for name in ORDER if find_spec(f"{__package__}.{name}"))


def analyses() -> dict[str, Analysis]:
    return {name: import_module(f"{__package__}.{name}").ANALYSIS for name in SECTIONS}


@cache
def study_model() -> type[Study]:
    sections: dict[str, Any] = {
        name: (analysis.settings | None, None) for name, analysis in analyses().items()
    }
    return create_model("Study", __base__=Study, **sections)


def parse_study(definition: str, source: str) -> Study:
    return check_study(study_model(), definition, source)


def sections_to_run(study: Study) -> list[tuple[Analysis, Section]]:
    """The analyses that have a section; with no section at all, the default ones."""
    given = [(analysis, getattr(study, name)) for name, analysis in analyses().items()]
    asked = [(analysis, section) for analysis, section in given if section is not None]
    return asked or [(analysis, analysis.settings()) for analysis, _ in given if analysis.by_default]
