"""Figures and the HTML report, drawn from the store's tables alone."""

import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from quakehouse.report.figures import draw_figure, figure_titles, save_figures
    from quakehouse.warehouse.storage.store_file import StoreFile

__all__ = ["draw_figure", "figure_titles", "save_figures", "write_report"]


def write_report(
    store_file: "StoreFile", output: str | os.PathLike[str], studies: Sequence[str] = ()
) -> Path:
    """Writes the page for the named studies, or for every stored study."""
    from quakehouse.report.studio import open_studio

    with open_studio() as studio:
        page = import_module("quakehouse.report.page")  # Only now, so that the workers start meanwhile.
        return page.write_report(store_file, output, studies, studio)


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module("quakehouse.report.figures"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
