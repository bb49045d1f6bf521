"""The errors that a user can cure. Each message is one line: the cause, then the cure."""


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
