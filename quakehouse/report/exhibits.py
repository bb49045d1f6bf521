"""What a section of the report is made of: charts and tables, each with the SQL that gives its numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from textwrap import dedent
from typing import TYPE_CHECKING

import polars as pl

from quakehouse.warehouse.storage.quoting import literal

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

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

    def fetch(self, connection: "DuckDBPyConnection", study: str) -> list[pl.DataFrame]:
        """One frame a query, or none if there is nothing to show."""
        first, *others = self.sql(study)
        rows = connection.sql(first).pl()
        return [rows, *(connection.sql(query).pl() for query in others)] if rows.height else []


@dataclass(frozen=True)
class Chart(Exhibit):
    name: str
    draw: Draw
    """Takes an empty figure, then one frame a query."""
    each: str | None = None
    """A column of every query. One figure is drawn for each of its values."""

    def parts(self, frames: list[pl.DataFrame]) -> dict[str | None, list[pl.DataFrame]]:
        """The frames of each figure, by its value of `each`."""
        if self.each is None:
            return {None: frames}
        values = frames[0][self.each].unique(maintain_order=True)
        return {value: [frame.filter(pl.col(self.each) == value) for frame in frames] for value in values}


@dataclass(frozen=True)
class Section:
    analysis: str
    title: str
    reading: str
    charts: list[Chart] = field(default_factory=list)
    tables: list[Exhibit] = field(default_factory=list)

    def chart(
        self, title: str, reading: str, *queries: str, each: str | None = None
    ) -> Callable[[Draw], Draw]:
        """Adds the decorated function as a chart. The function's name is the figure's public name."""

        def add(draw: Draw) -> Draw:
            self.charts.append(Chart(title, reading, queries, draw.__name__, draw, each))
            return draw

        return add

    def table(self, title: str, reading: str, query: str) -> None:
        self.tables.append(Exhibit(title, reading, (query,)))
