"""The errors that a user can cure. Each message is one line: the cause, then the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class QuakehouseError(Exception):
    """Base of every error that is not a fault in quakehouse itself."""


class InputError(QuakehouseError):
    """A file, a download or an option can't be used as given."""


class StoreError(QuakehouseError):
    """The store can't be opened or written. It is left as it was."""


class StudyError(QuakehouseError):
    """A study is malformed or selects nothing."""


class QueryError(QuakehouseError):
    """DuckDB refused a user's SQL."""


class InsufficientData(QuakehouseError, ValueError):
    """Too few events, or too short a catalog. In a refresh, the analysis is skipped with this reason."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    nearest = get_close_matches(name, names, n=1) or [
        n for n in names if len(name) > 2 and name.lower() in n.lower()
    ]
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return f"use one of: {', '.join(names)}." if names else "there are none yet."
