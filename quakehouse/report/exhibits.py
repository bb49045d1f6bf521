"""What a section of the report is made of: charts and tables, each with the SQL that gives its numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from textwrap import dedent

import polars as pl
from duckdb import DuckDBPyConnection

from quakehouse.warehouse.storage.quoting import literal

Draw = Callable[..., None]


@dataclass(frozen=True)
class Exhibit:
    title: str
    reading: str
    queries: tuple[str, ...]
    """`$study` stands for the study's name. Where the first has no rows, the exhibit is left out."""

    def sql(self, study: str) -> list[str]:
        """The queries as they are both run and shown."""
        return [dedent(query).strip().replace("$study", literal(study)) for query in self.queries]

    def fetch(self, connection: DuckDBPyConnection, study: str) -> list[pl.DataFrame]:
        """One frame a query, or none if there is nothing to show."""
        first, *others = self.sql(study)
        rows = connection.sql(first).pl()
        return [rows, *(connection.sql(query).pl() for query in others)] if rows.height else []


@dataclass(frozen=True)
class Chart(Exhibit):
    name: str
    draw: Draw
    """Takes an empty figure, then one frame a query."""


@dataclass(frozen=True)
class Section:
    analysis: str
    title: str
    reading: str
    charts: list[Chart] = field(default_factory=list)
    tables: list[Exhibit] = field(default_factory=list)

    def chart(self, title: str, reading: str, *queries: str) -> Callable[[Draw], Draw]:
        """Adds the decorated function as a chart. The function's name is the figure's public name."""

        def add(draw: Draw) -> Draw:
            self.charts.append(Chart(title, reading, queries, draw.__name__, draw))
            return draw

        return add

    def table(self, title: str, reading: str, query: str) -> None:
        self.tables.append(Exhibit(title, reading, (query,)))
