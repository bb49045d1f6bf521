"""The report: one HTML page that needs no other file, no script and no network."""

import io
import os
import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection
from jinja2 import Environment, PackageLoader, StrictUndefined

from quakehouse.progress import log
from quakehouse.report.exhibits import Chart, Exhibit, Section
from quakehouse.report.figures import METADATA, draw
from quakehouse.report.sections import FINDINGS, HEALTH, SECTIONS
from quakehouse.report.studies import Row, read_rows, read_studies, warnings_about
from quakehouse.report.style import WIDTH, styled
from quakehouse.report.wording import prose, selection_text, table_columns, words
from quakehouse.version import __version__
from quakehouse.warehouse.output.atomic import writing
from quakehouse.warehouse.storage.store_file import StoreFile

# Only dense layers are pixels; lines and lettering stay sharp at any size.
SCREEN_DPI = 190
PAGE_FONT = "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"
MAX_TABLE_ROWS = 40


@dataclass(frozen=True)
class Shown:
    """An exhibit with one study's numbers."""

    exhibit: Exhibit
    sql: str
    rows: pl.DataFrame
    image: str | None = None
    is_wide: bool = False


def write_report(store_file: StoreFile, output: str | os.PathLike[str], studies: Sequence[str] = ()) -> Path:
    """Writes the page for the named studies, or for every stored study."""
    with store_file.read() as connection:
        chosen = read_studies(connection, studies)
        with writing(output) as draft:
            described = [_describe(connection, study) for study in chosen]
            page = _templates().get_template("page.html")
            text = page.render(studies=described, store=store_file.path.name, version=__version__)
            draft.write_text(text, encoding="utf-8", errors="replace")
    return Path(output).expanduser()


def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"columns": table_columns, "prose": prose, "words": words}
    templates.globals["max_rows"] = MAX_TABLE_ROWS
    return templates


def _describe(connection: DuckDBPyConnection, study: Row) -> Row:
    name = study["study"]
    log.info("Drawing the report of %s", name)
    runs = {run["analysis"]: run for run in read_rows(connection, "FROM runs WHERE study = ?", name)}
    sections = [_section(connection, name, section, runs.get(section.analysis)) for section in SECTIONS]
    return study | {
        "selection": selection_text(study["filter"]),
        "warnings": warnings_about(study),
        "findings": _show(connection, name, FINDINGS),
        "health": _show(connection, name, HEALTH),
        "sections": [section for section in sections if section["run"] or section["charts"]],
    }


def _section(connection: DuckDBPyConnection, study: str, section: Section, run: Row | None) -> Row:
    return {
        "about": section,
        "run": run,
        "charts": [shown for chart in section.charts if (shown := _show(connection, study, chart))],
        "tables": [shown for table in section.tables if (shown := _show(connection, study, table))],
    }


def _show(connection: DuckDBPyConnection, study: str, exhibit: Exhibit) -> Shown | None:
    if not (frames := exhibit.fetch(connection, study)):
        return None
    sql = ";\n\n".join(exhibit.sql(study)) + ";"
    if not isinstance(exhibit, Chart):
        return Shown(exhibit, sql, frames[0])
    try:
        return Shown(exhibit, sql, frames[0], *_image(exhibit, frames))
    except (ValueError, OverflowError) as error:
        # Matplotlib refuses some values, such as an axis that reaches before the year 1.
        log.warning("The figure %s of study %s can't be drawn: %s", exhibit.name, study, error)
        return Shown(exhibit, sql, frames[0])


def _image(chart: Chart, frames: list[pl.DataFrame]) -> tuple[str, bool]:
    """The figure as a data URL, and whether it needs the page's whole width."""
    svg = io.StringIO()
    with styled({"svg.fonttype": "none"}):
        figure = draw(chart, frames)
        # Laying out here spares `savefig` its rehearsal of the whole drawing.
        if layout := figure.get_layout_engine():
            layout.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(svg, format="svg", dpi=SCREEN_DPI, metadata=METADATA["svg"])
    text = re.sub(r"font-family: [^;\"]+", f"font-family: {PAGE_FONT}", svg.getvalue())
    return f"data:image/svg+xml;base64,{b64encode(text.encode()).decode()}", figure.get_figwidth() > WIDTH
