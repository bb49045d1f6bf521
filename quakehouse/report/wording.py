"""Values of the tables as a reader would write them."""

from datetime import date, datetime, time
from typing import Any

from quakehouse.report.style import words

# Columns of the report's tables that hold our own keys, never a user's text.
KEY_COLUMNS = ("Method", "Test", "Distribution", "Declustering", "Check", "Best fit")


def cell_text(value: object, column: str = "") -> str:
    match value:
        case None:
            return "–"
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}"
        case float():
            return _number(value).replace("-", "−")
        case datetime():
            return value.isoformat(" ", "minutes") if value.time() != time() else value.date().isoformat()
        case date():
            return value.isoformat()
        case str() if column in KEY_COLUMNS:
            return words(value)
    return str(value)


def _number(value: float) -> str:
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    if value == round(value, 1):
        return f"{value:.1f}"
    return f"{value:.1e}" if abs(value) < 0.001 else f"{value:.3g}"


def selection_text(applied: dict[str, Any] | None) -> str:
    """A study's [select] keys in words, but for the period, which the page gives beside them."""
    phrases = {
        "region": "region {}",
        "box": "box from {0[0]:g}° to {0[2]:g}° east and {0[1]:g}° to {0[3]:g}° north",
        "circle": "within {0[2]:g} km of {0[0]:g}° east, {0[1]:g}° north",
        "polygon": "inside a polygon",
        "time_window": "time window {}",
        "min_depth_km": "depth ≥ {:g} km",
        "max_depth_km": "depth ≤ {:g} km",
        "min_magnitude": "M ≥ {:g}",
        "max_magnitude": "M ≤ {:g}",
        "quality": "quality {}",
    }
    given = {key: value for key, value in (applied or {}).items() if value is not None}
    if "quality" in given:
        given["quality"] = ", ".join(given["quality"])
    return "; ".join(phrase.format(given[key]) for key, phrase in phrases.items() if key in given)
